import pytest

from model.trials.files.file_to_table import read_table
from model.trials.roles.columns import guess_columns
from model.trials.roles.names import role_of

NAMES = {
    "offered": ["Prey density", "NPREY", "N0", "initial", "eggs_start", "No. offered", "prey"],
    "eaten": ["num.killed", "Nconsumed.mean", "preyEaten", "eggs_eaten", "Eaten in 24 h", "Ne"],
    "remaining": ["alive", "eggs_end", "Prey left", "not eaten"],
    "eggs": ["eggs", "Eggs laid", "oviposition"],
    "duration": ["Time", "time_h", "Duration (min)", "hours", "exposure time"],
    "predators": ["Npredator", "predators", "Predator density"],
    "area": ["area", "Arena area (cm²)", "area_m2"],
    "group": ["spp", "Treatment", "predator_sex"],
    "se": ["SE", "s.e.", "Nconsumed.se", "Standard error"],
    "sd": ["sd", "eaten StDev"],
    "n": ["n", "Sample size"],
    "eggs_se": ["eggs_se"],
    "eggs_sd": ["SD of eggs laid"],
    None: ["Pconsumed", "% eaten", "handling_time", "start time", "replicate", "weight_se", "X"],
}


@pytest.mark.parametrize("role", NAMES)
def test_each_name_gets_its_role(role):
    found = {name: (role_of(name) or [None])[0] for name in NAMES[role]}
    assert found == dict.fromkeys(NAMES[role], role)


def guess(text, **chosen):
    return guess_columns(read_table(text.replace("|", "\n")), chosen)


@pytest.mark.parametrize(
    ("text", "role", "options"),
    [
        ("density,eaten,killed|5,2,3", "eaten", "“eaten” or “killed”?"),
        ("density,y|5,2", "eaten", "“y”"),
        ("density,eaten per day|5,2", "eaten", "“eaten per day”"),
        ("density,eaten,T|5,2,25", "duration", "“T” or none?"),
        ("density,eaten,time|5,2,24 h", "duration", "“time” or none?"),
        ("density,eaten,predator|5,2,7", "predators", "“predator” or none?"),
        ("density,eaten,n|5,2,1", "n", "“n” or none?"),
        ("density,eaten,sd|5,2,1", "n", "add one"),
        ("density,eggs_eaten,eggs|5,2,1", "eggs", "“eggs” or none?"),
        ("density,eaten,spp,treatment|5,2,a,x|5,3,b,y", "group", "“spp”, “treatment” or none?"),
    ],
)
def test_an_ambiguous_column_gets_a_question_and_no_guess(text, role, options):
    found = guess(text)
    assert list(found.questions) == [role]
    assert options in found.questions[role]
    assert role not in found.columns


def test_n_is_the_density_unless_the_rows_are_means():
    assert guess("N,Ne|5,2").columns == {"offered": "N", "eaten": "Ne"}
    assert guess("density,eaten,se,N|5,2,1,8").columns["n"] == "N"


def test_a_treatment_is_a_group_unless_it_codes_the_density():
    assert "group" not in guess("treatment,density,eaten|1,5,2|2,10,4|1,5,3").columns
    assert guess("treatment,density,eaten|1,5,2|2,10,4|2,5,3").columns["group"] == "treatment"


def test_optional_columns_left_blank_are_ignored():
    found = guess("density,eaten,eggs,predators,group|5,2,,NA,")
    assert (list(found.columns), found.questions) == (["offered", "eaten"], {})


@pytest.mark.parametrize(
    ("name", "unit"), [("time_h", "hour"), ("Duration (min)", "minute"), ("Time", None)]
)
def test_the_time_unit_comes_from_the_name(name, unit):
    assert guess(f"density,eaten,{name}|5,2,1").time_unit == unit


def test_choices_settle_questions_and_take_columns_from_other_roles():
    found = guess("density,eaten,killed,time|5,2,3,1", eaten="KILLED", eggs="time", group="")
    assert found.columns == {"offered": "density", "eaten": "killed", "eggs": "time"}
    assert not found.questions


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"prey": "a"}, "role 'prey'"),
        ({"eaten": "c"}, "no column “c”: choose “a” or “b”"),
        ({"eaten": "a", "offered": "a"}, "chosen twice"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(chosen, message):
    with pytest.raises(ValueError, match=message):
        guess("a,b|5,2", **chosen)
