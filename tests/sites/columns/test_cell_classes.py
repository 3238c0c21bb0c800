import pytest

from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.starter.scenario import starter_scenario

LABELS = {
    "indoor": [
        "室分",
        "室内",
        "INTERIEUR",
        "Bina İçi",
        "In-Building",
        "DAS_1",
        "실내",
        "Femtocell",
    ],
    "micro": ["Mikrozelle", "微站", "Indoor micro"],
    "macro": ["宏站", "МАКРО"],
    None: ["室外", "Outdoor", "Innenstadt", "Extérieur", "Dashwood", "小区"],
}


@pytest.mark.parametrize("name", LABELS)
def test_a_label_names_its_class_in_many_languages(name):
    assert {label: cell_class(label) for label in LABELS[name]} == dict.fromkeys(LABELS[name], name)


def test_an_indoor_system_gets_the_same_in_any_language(survey, three_masts):
    found = survey(three_masts("cover", "Indoor", "室分", "宏站"), tier_column="cover")
    tiers = starter_scenario(found, radio="real").tiers
    assumed = {tier.name: (tier.power_dbm, tier.path_loss, tier.sectors) for tier in tiers}
    assert assumed == {"Indoor": (24, "umi", 1), "室分": (24, "umi", 1), "宏站": (46, "uma", 3)}
