"""Values that Python itself trips over are refused in words, however they are given."""

import pytest

from hetgame import InputError, Scenario, Sites, Tier, load_scenario, place

LONG = "9" * 5000
DEEP = "[" * 5000 + "]" * 5000
SITES = 'sites = { file = "sites.csv" }\n'
TOWN = """user_density_per_km2 = 30
bandwidth_mhz = 20
sir_threshold = 0.2
path_loss_exponent = 4
tiers = [{ name = "macro", layout = "sites", power_dbm = 43 }]
"""


def nested(depth):
    value = []
    for _ in range(depth):
        value = [value]
    return value


def refusal(call, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        call(*arguments, **keywords)
    assert len(str(caught.value)) < 700
    return str(caught.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"\nbandwidth_mhz = {LONG}", "not valid TOML: a number has too many digits (at line 2)"),
        (f"bandwidth_mhz = {DEEP}", "not valid TOML: lists or tables are nested too deeply (at"),
        (f"bandwidth_mhz = 0x{LONG}", "bandwidth_mhz: must be"),
        (f"sir_threshold_db = {LONG[:400]}", "must be within ±60 dB"),
        (f"{'area.' * 500}side_km = 1", "area: its lists or tables are nested"),
        ("bandwidth_mhz =\u00a0100", "'no-break space'"),
        ("radio.rate = \u201ccqi\u201d", "'left double quotation mark'"),
        ('sites.file = "a\\u0000.csv"', "sites.file: "),
        ('sites.demand_file = "~a\\u0000"', "sites.demand_file: "),
    ],
    ids=lambda text: text[:24].strip(),
)
def test_in_a_file(tmp_path, line, message):
    (tmp_path / "odd.toml").write_text(line, "utf-8")
    assert message in refusal(load_scenario, tmp_path / "odd.toml")


@pytest.mark.parametrize(
    "key",
    [
        "bandwidth_mhz",
        "sir_threshold_db",
        "tiers.macro.power_w",
        "tiers.macro.sectors",
        "tiers.macro.path_loss",
        "radio.rate",
        "radio.cqi_efficiency",
        "events.1.round",
        "area",
    ],
)
def test_in_a_setting_and_in_python(key):
    crowd = load_scenario("paper", {"events": [{"round": 2, "user_density_per_km2": 9}]})
    word = key.rpartition(".")[2].removesuffix("_w")
    circle = []
    circle.append(circle)
    for text in (LONG, LONG[:400], f"-{LONG[:400]}", f"0x{LONG}", DEEP, "[" * 99 + "]" * 99):
        assert word in refusal(crowd.changed, [f"{key}={text}"])
    for value in (10**5000, -(10**400), nested(5000), circle):
        assert word in refusal(crowd.changed, {key: value})


def test_in_a_table_that_is_built_directly():
    assert "power_dbm" in refusal(Tier, name="a", density_per_km2=1, power_dbm=nested(5000))
    assert "±60 dB" in refusal(Scenario, sir_threshold_db=10**400)
    assert "nested" in refusal(Sites, file="a.csv", where={"kind": nested(100_000)})
    assert "users_file" in refusal(Sites, file="a.csv", users_file="\ud800")
    assert "no file's name" in refusal(load_scenario, "a\0.toml")
    assert "a key is a text" in refusal(load_scenario, "paper", {3: 1})


class Unhashable:
    __hash__ = None

    def __call__(self, distance_m, *_):
        return distance_m


@pytest.mark.parametrize(
    "changes",
    [
        {"placeholders": {"bandwidth_mhz": 200, "sir_threshold": 0.2}},
        {"tiers.macro.placeholders": {"power_dbm": 56}, "radio.placeholders": {}},
        {"tiers.macro.layout": "sites", "sites": {"file": "a.csv", "where": {"a": 1, "b": [2]}}},
        {"tiers.macro.path_loss": Unhashable()},
    ],
)
def test_equal_scenarios_have_equal_hashes(changes):
    one, again = load_scenario("paper", changes), load_scenario("paper", changes)
    other = one.changed({"bandwidth_mhz": 5})
    assert len({one, again, other}) == 2 and hash(one) != hash(other)
    if one.sites is None:
        assert hash(place(one)) == hash(one)


def test_a_scenario_written_for_a_folder_moves_with_it(tmp_path):
    (tmp_path / "old/plans").mkdir(parents=True)
    (tmp_path / "old/town.toml").write_text(TOWN + SITES.replace(" }", ', users_file = "u.csv" }'))
    town = load_scenario(tmp_path / "old/town.toml")
    assert 'file = "sites.csv"' in town.to_toml(tmp_path / "old")
    (tmp_path / "old/plans/copy.toml").write_text(town.to_toml(tmp_path / "old/plans"))
    new = (tmp_path / "old").rename(tmp_path / "new")
    assert load_scenario(new / "plans/copy.toml") == load_scenario(new / "town.toml") != town
