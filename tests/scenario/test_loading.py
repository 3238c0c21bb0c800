import pytest
from pytest import approx

from hetgame import InputError, Tier, load_scenario
from hetgame.scenario import built_in_text
from hetgame.scenario.base import shown

PAPER = load_scenario()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_files_saved_on_windows_load_the_same(tmp_path, encoding, newline, recwarn):
    text = built_in_text().replace('"pico"', '"Zürich"').replace("\n", newline)
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    assert load_scenario(tmp_path / "s.toml") == PAPER.changed({"tiers.pico.name": "Zürich"})
    guessed = any("Windows-1252" in str(warning.message) for warning in recwarn)
    assert guessed == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("bandwith_mhz=1", "'bandwith_mhz'; did you mean 'bandwidth_mhz'"),
        ("tiers.pico.power_dmb=1", "tiers.pico: unknown key 'power_dmb'; did you mean 'power_dbm'"),
        ("tiers.pic.power_dbm=1", "did you mean 'pico'"),
        ("path_loss_exponent=2", "path_loss_exponent: must be greater than 2"),
        ("user_density_per_km2=nan", "user_density_per_km2: must be a finite number"),
        ("user_density_per_km2=true", "user_density_per_km2: must be a number"),
        ("tiers.pico.density_per_km2=-5", "tiers.pico.density_per_km2: must be greater"),
        ("tiers.pico.power_w=0", "tiers.pico: power_w must be greater than 0"),
        ("tiers.pico.name=macro", "duplicate name 'macro'"),
        ("tiers.pico.spectrum_min=0.5", "spectrum_min (0.5) is above spectrum_max"),
        ("tiers.pico.layout=sites", "needs a [sites] table"),
        ("tiers=[]", "at least one"),
        ("bandwidth_mhz.x=1", "is a value, not a table"),
        ("area.side_km", "KEY=VALUE"),
    ],
)
def test_bad_values_name_the_key_and_the_cause(setting, message):
    with pytest.raises(InputError) as error:
        load_scenario("paper", [setting])
    assert message in str(error.value)


@pytest.mark.parametrize(("key", "value"), [("spectrum_min", 0.34), ("spectrum_max", 0.3)])
def test_limits_must_be_able_to_sum_to_one(key, value):
    with pytest.raises(InputError, match=f"{key} sums to"):
        PAPER.changed({f"tiers.{name}.{key}": value for name in PAPER.names})


def test_unreadable_files_are_named(tmp_path):
    (tmp_path / "bad.toml").write_text("bandwidth_mhz = 1\nsir_threshold = 0,2\n")
    with pytest.raises(InputError, match=r"bad\.toml.*line 2.*0,2"):
        load_scenario(tmp_path / "bad.toml")
    with pytest.raises(InputError, match=r"gone\.toml: no such"):
        load_scenario(tmp_path / "gone.toml")


def test_other_units_replace_their_twin():
    scenario = load_scenario("paper", ["sir_threshold_db=10", "tiers.macro.power_w=1"])
    assert (scenario.sir_threshold, scenario.tiers[0].power_dbm) == approx((10, 30))
    with pytest.raises(InputError, match="not both"):
        Tier(name="a", density_per_km2=1, power_w=1, power_dbm=30)


def test_odd_names_can_be_set_saved_and_loaded(tmp_path):
    scenario = PAPER.changed(
        {"tiers.macro.name": "=1+1", "tiers.pico.name": "3.5 GHz", "noise": {}}
    )
    scenario = scenario.changed(["tiers.=1+1.power_dbm=50", "tiers.3.5 GHz.power_dbm=40"])
    assert [tier.power_dbm for tier in scenario.tiers] == [50, 40, 36]
    (tmp_path / "s.toml").write_text(scenario.to_toml())
    assert load_scenario(tmp_path / "s.toml") == scenario


def test_a_file_too_large_for_a_scenario_is_refused(tmp_path):
    (tmp_path / "big.toml").write_text("# padding\n" * 500_000)
    with pytest.raises(InputError, match=r"big\.toml.*4 MB"):
        load_scenario(tmp_path / "big.toml")


def named(name):
    return PAPER.changed({"name": name, "groups": [{"name": name, "share": 0.5}]})


@pytest.mark.parametrize("name", ["Old\u00a0town", "旧\u3000町", "نیم\u200cفاصله"])
def test_a_name_may_have_the_spaces_of_any_script(name):
    assert (named(name).name, named(name).groups[0].name) == (name, name)


@pytest.mark.parametrize("name", ["\u00a0", "\u200c", "a\nb", "a\u2028b", "a\x1b[0m"])
def test_a_name_must_be_visible_on_one_line(name):
    with pytest.raises(InputError, match=r"(?s)groups.*on one line.*\nname: .*on one line"):
        named(name)


def test_a_scenario_knows_its_file_and_equals_one_without(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.toml").write_text(built_in_text())
    own = load_scenario("own.toml")
    assert own.changed({"area.side_km": 2}).source_file == tmp_path.resolve() / "own.toml"
    assert PAPER.source_file is None
    assert (own, hash(own), own.to_toml()) == (PAPER, hash(PAPER), PAPER.to_toml())
    assert own != PAPER.changed({"area.side_km": 2})


def test_a_message_cuts_a_value_short_however_long_or_deep_it_is():
    values = ["high", 10**5000, [[[[[1]]]]]]
    assert list(map(shown, values)) == ["'high'", "a number of about 5,000 digits", "[[[[...]]]]"]
