import json
import pickle

from hetgame.evaluate.cautions import merged_warnings
from hetgame.results import Message, Note, code_of, plain, said_of


def test_a_code_survives_a_subject_and_a_pickle_and_stays_out_of_json():
    note = said_of("a.toml", Note("It was read in km.", code="guess", crs="km"))
    stored = pickle.loads(pickle.dumps(note))
    assert (type(stored), stored.code, stored.settles) == (Note, "guess", {"crs": "km"})
    assert json.dumps(plain([note])) == '["a.toml: It was read in km."]'


def test_a_note_that_was_stored_without_a_code_has_none():
    note = Note("Old.")
    del note.code
    assert code_of(pickle.loads(pickle.dumps(note))) == ""


def test_merged_warnings_keep_their_codes_and_know_their_rows():
    full = Message("Full.", code="overload")
    rows = {("a", "x"): [full, "All."], ("a", "y"): [full, "All."], ("b", "x"): ["All.", full]}
    rows["b", "y"] = ["All."]
    some, everywhere = merged_warnings(rows)
    assert (some, some.code, some.rows) == ("a, b (x): Full.", "overload", tuple(rows)[:3])
    assert (everywhere, everywhere.rows) == ("All.", tuple(rows))
    assert full.rows == ()
