"""The columns that are proposed, and those that tell operators apart."""

import re

import pytest

from hetgame.sites.columns.proposals import likely_columns


def test_an_engineering_sheet_gets_all_of_its_columns(survey, case):
    assert survey(case("engineering_sheet.csv")).proposed == {
        "id_column": "Site ID",
        "frequency_column": "DL EARFCN",
        "bandwidth_column": "Bandwidth (MHz)",
        "azimuth_column": "Azimuth",
        "height_column": "Antenna Height (m)",
        "power_column": "Tx Power (dBm)",
        "tilt_column": ["Electrical Tilt", "Mechanical Tilt"],
        "gain_column": "Antenna Gain (dBi)",
        "beamwidth_column": "Horizontal Beamwidth",
    }


@pytest.mark.parametrize(
    ("key", "names", "row", "best"),
    [
        ("height", "structure_height;antenna_height", "45;28", "antenna_height"),
        ("height", "Height ASL;Tower height;Height", "400;45;28", "Height"),
        ("height", "ground_height", "400", None),
        ("power", "RS Power (dBm);Max Tx Power (dBm)", "15.2;46", "Max Tx Power (dBm)"),
        ("power", "Pilot power;Power supply", "33;mains", None),
        ("tilt", "MTilt;ETilt;Total tilt", "2;4;6", "Total tilt"),
        ("beamwidth", "Vertical beamwidth;H_BW", "7;65", "H_BW"),
        ("frequency", "UL EARFCN;Band;DL EARFCN", "19300;3;1300", "DL EARFCN"),
        ("frequency", "Carrier", "Red", None),
        ("azimuth", "Direction 1;Direction 2", "10;190", ["Direction 1", "Direction 2"]),
        ("azimuth", "Direction", "uplink", None),
        ("azimuth", "Азимут", "10", "Азимут"),
        ("tilt", "电子下倾角;机械下倾角", "4;2", ["电子下倾角", "机械下倾角"]),
        ("id", "cellId;id", "1;2", "site"),
        ("frequency", "channel_number", "1300", "channel_number"),
        ("height", "Höhe über NN;Antennenhöhe", "120;28", "Antennenhöhe"),
        ("height", "Building Height", "20", None),
        ("power", "Min Power (dBm);Max Power (dBm)", "20;46", "Max Power (dBm)"),
        ("power", "Power offset;Power (dB);Power (%)", "20;20;20", None),
        ("tilt", "antenna_elevation_angle", "-6", "antenna_elevation_angle"),
        ("tilt", "Elevation", "12", None),
    ],
)
def test_the_right_column_among_several(survey, three_masts, key, names, row, best):
    assert survey(three_masts(names, row)).proposed.get(f"{key}_column") == best


def test_the_likely_columns_go_by_their_names_alone():
    header = ["RS Power (dBm)", "Max Tx Power (dBm)"]
    assert likely_columns(header) == {"power": "Max Tx Power (dBm)"}


# Made-up rows under the headers of registers and vendors. A column is NAME=VALUE, and then the key
# that it gives, if it gives any.
SHEETS = {
    "Brazil": """FreqRxMHz=1720 | FreqTxMHz=1815>frequency | DesignacaoEmissao=20M0G7W>bandwidth
        | Azimute=30>azimuth | GanhoAntena=17>gain | FrenteCostaAntena=25
        | AnguloMeiaPotencia=65>beamwidth | AnguloElevacao=-4>tilt | AlturaAntena=30>height
        | PotenciaTransmissorWatts=40>power""",
    "France": "AER_NB_AZIMUT=30>azimuth | AER_NB_ALT_BAS=24>height | SUP_NM_HAUT=40",
    "Canada": """RECEIVE_FREQ=1720 | TRANSMIT_FREQ=2120>frequency | RECEIVE_BW=10000
        | TRANSMIT_BW=10000>bandwidth | SITE_ELEV=80 | STUCT_HT=60 | RX_ANT_HT=30
        | TX_ANT_HT=30>height | TX_PWR=46>power | TX_ANT_AZIM=30>azimuth | TX_ANT_VERT_BEAM=7
        | TX_ANT_HORIZ_BEAM=65>beamwidth | TX_ANT_ELEV_ANGLE=-2>tilt | TX_ANT_GAIN=17>gain""",
    "Netherlands": """Hoogte=31.5 m>height | Hoofdstraalrichting=120>azimuth
        | Frequentie=816 MHz>frequency | Vermogen=32.5 dBW>power""",
    "Germany": """Geländehöhe=80 | Montagehöhe über Grund=31>height | Sendeleistung (W)=40>power
        | Hauptstrahlrichtung=60>azimuth | Halbwertsbreite vertikal=7 | Absenkung=4>tilt
        | Halbwertsbreite horizontal=65>beamwidth | Antennengewinn=17>gain""",
    "Spain": """Banda=800>frequency | Ancho de banda=10>bandwidth | Acimut=30>azimuth
        | Ángulo de media potencia=65>beamwidth | Potencia=46>power | Inclinación=4>tilt""",
    "Poland": """Pasmo=LTE1800>frequency | Wysokość anteny=40>height | Azymut=30>azimuth
        | Moc [W]=40>power | Pochylenie=4>tilt | Zysk=17>gain""",
    "Russia": """Частота приема=1720 | Частота передачи=1815>frequency | Высота опоры=70
        | Высота подвеса=40>height | Мощность, Вт=40>power | Угол наклона=4>tilt""",
    "China": """上行频点=19300 | 下行频点=1300>frequency | 下行带宽=20>bandwidth | 海拔高度=90
        | 天线挂高=30>height | 垂直半功率角=7 | 水平半功率角=65>beamwidth | 参考信号功率=15.2
        | 最大发射功率=46>power | 总下倾角=6>tilt | 机械下倾角=2 | 天线增益=17>gain""",
    "equipment": """earfcnul=19300 | earfcndl=1300>frequency | ulChannelBandwidth=20000
        | dlChannelBandwidth=20000>bandwidth | pMaxUe=23 | maxTxPower=46>power
        | minTilt=0 | maxTilt=10 | electricalAntennaTilt=4>tilt""",
    "planning tool": """Study Azimuth Step=1 | Receive Antenna Height (m)=10 | Receive Tilt=0
        | Transmit Azimuth=30>azimuth | Transmit Antenna Height (m)=28>height
        | Transmit Tilt=6>tilt | Half-power beamwidth=65>beamwidth""",
}


@pytest.mark.parametrize("source", SHEETS)
def test_the_columns_of_other_languages_and_vendors(survey, three_masts, source):
    columns = [re.split("[=>]", column.strip()) for column in SHEETS[source].split("|")]
    names = ";".join(column[0] for column in columns)
    row = ";".join(column[1] for column in columns)
    right = {f"{column[2]}_column": column[0] for column in columns if len(column) == 3}
    assert survey(three_masts(names, row)).proposed == {"id_column": "site", **right}


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Height", ("0", "0", "0", "25"), ("480", "510")),
        ("Height (ft)", ("600",), ("5",)),
        ("Power (dBm)", ("46", "n/a"), ("-95", "-80")),
        ("Power (W)", ("400",), ("0.001",)),
        ("Tilt", ("0", "-6"), ("96", "94")),
        ("Gain", ("0", "17"), ("35", "38")),
        ("Beamwidth", ("65", "omni"), ("7",)),
        ("BW", ("98.3",), ("65",)),
        ("Azimuth", ("0", "120", "240", "omni"), ("1", "2", "3", "1")),
        ("Azimuth", ("30", "999", "30"), ("30", "1200", "2400")),
        ("Frequency", ("3.5",), ("daily", "weekly")),
        ("Frequency (MHz)", ("1815",), ("18000", "23000")),
        ("Channel", ("1300", "6300"), ("1", "2", "3")),
        ("anything", ("LTE 800", "UMTS 2100"), ("B1", "B3")),
        ("anything", ("L800", "n78"), ("L800A", "L800B")),
    ],
)
def test_only_plausible_values_are_proposed(survey, three_masts, name, good, bad):
    assert name in survey(three_masts(name, *good)).proposed.values()
    assert name not in survey(three_masts(name, *bad)).proposed.values()


@pytest.mark.parametrize(
    "name", ["company", "NomeEntidade", "Mobilfunkbetreiber", "运营商", "Operatør", "Concesionario"]
)
def test_operators_under_other_names(survey, three_masts, name):
    table = three_masts(f"data_provider;{name}", "Registry;Red", "Registry;Red", "Registry;Blue")
    assert f"2 operators, by {name}: Red (6), Blue (3)" in survey(table).warnings[0]
    assert not survey(table, where={name: "Red"}).warnings


def test_operators_by_their_brands_but_not_landlords(survey, three_masts):
    assert "by wer:" in survey(three_masts("wer", "Vodafone", "Orange")).warnings[0]
    assert not survey(three_masts("operator;owner", "Red;Church", "Red;School")).warnings
