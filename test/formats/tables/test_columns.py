"""Tables as reliability engineers lay them out. Each expected figure is worked out from the table by hand."""

import re

import pytest

from pm_reliability import InputError
from pm_reliability.formats.model.rate_table import read_rates
from pm_reliability.model.spread import Spread


@pytest.fixture
def read(write):
    """The rates in FIT, by component or mode; and the warnings. Two slashes end a line."""

    def read(text, unit=1):
        warnings = []
        components = read_rates(write("r.csv", text.replace(" // ", "\n")), unit, warnings)
        fits = {
            f"{name}.{mode}".rstrip("."): law.rate * 3600e9 / unit
            for name, component in components.items()
            for mode, law in zip(component.modes, component.laws, strict=True)
        }
        return pytest.approx(fits), [warning.message for warning in warnings]

    return read


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *(
            (f"Failure rate ({unit})", "2")
            for unit in ("per 10^6 h", "/10⁶ h", "1/1e6 hrs", "E-6/h", "×10^-6/h", "/Mh")
        ),
        *((f"λ [{unit}]", "2") for unit in ("10⁻⁶ h⁻¹", "f/10^6 hr", "FPMH", "10-6/h", "x 1E-06 per hour", "ppm/h")),
        *((title, "2") for title in ("Failures per million hours", "Failures/10^6 h", "FPMH", "λp (fpmh)", "FR /Mhrs")),
        ("Failure rate (failures per 1,000,000 operating hours)", "2"),
        ("Failure rate per flight hour", "2e-6"),
        ("Failures (per FH)", "2 × 10⁻⁶"),
        ("Rate (per 1000 FH)", "0.002"),
        ("Rate (%/1000 h)", "0.2"),
        ("Rate (%/1000 h)", "0.2%"),
        ("Rate (per 1000 h)", "0.2%"),
        ("lambda_p (1/h)", "2x10^-6"),
        ("Predicted failure rate (FIT)", "2000"),
        ("Failure rate x10^6 (1/h)", "2"),
        ("Rate (per hour of flight)", "2e-6"),
        ("Base FIT", "2000"),
        ("FPMH", "２．０"),
        ("FIT @ 55 °C", "2000"),
        ("FIT (60% CL)", "2000"),
        ("FIT (failures per 10^9 h)", "2000"),
        ("Rate", "2 per 10^6 flight hours"),
        ("MTTF (flight hours)", "500000"),
        ("MTBF (10^6 h)", "0.5"),
        ("Mean time between failures (kh)", "500"),
    ],
)
def test_units(read, title, cell):
    assert read(f"Part;{title} // esc;{cell}") == ({"esc": 2000}, [])


ONE = {"esc": 2000}
TWO = {"esc.open": 700, "esc.short": 300}
FOUR = {"esc.open": 2800, "esc.short": 1200}


@pytest.mark.parametrize(
    ("text", "fits"),
    [
        ("Part,Qty,FIT each // esc,4,500", ONE),
        ("Part,Number of units,Unit failure rate (FIT) // esc,4 pcs,500", ONE),
        ("Part,Count,Total FIT // esc,4,2000", ONE),
        ("Part,Qty,FIT,Total FIT // esc,4,500,2000 // Subtotal,4,,2000 // Subtotal,,,9 // ,Total,,2000", ONE),
        ("Part,Qty,FIT,MTBF (h) // esc,4,500,500000", ONE),
        ("Part,Quantity,λp (FPMH),Nλp (FPMH) // esc,4,0.5,2", ONE),
        ("Ref Des,Qty per board,Base FIT // esc,x4,500", ONE),
        ("Part,Qty,Failure rate (FIT), // ,,Unit,Total // esc,4,500,2000", ONE),
        ("Rev. 3 // Part,Failure rate // ,per 10^6 h // esc,2 // Part,Failure rate // ,per 10^6 h", ONE),
        ("Part,MTBF (h),FIT // ,h,1e-9/h // esc,500000,2000", ONE),
        ("Part,Rate,Unit // esc,2,FPMH // gps,30,FIT", {"esc": 2000, "gps": 30}),
        ("Part,FIT // esc,2000 // Total,2000", {"esc": 2000, "Total": 2000}),
        ("Part,Qty,FIT each // total pressure,2,5", {"total pressure": 10}),
        ("Item,Mode,Mode ratio,FIT // esc,open,0.7,1000 // esc,short,0.3,1000", TWO),
        ("Item,Mode,α,FIT // esc,open,70%,1000 // ,short,30 %,", TWO),
        ("Item;Potential failure mode;Distribution (%);FIT // esc;open;70,0;1000 // ;short;30,0;", TWO),
        ("Item,Mode,Mode %,FIT // esc,,,1000 // ,open,0.7, // ,short,0.3,", TWO),
        ("Item,Mode,FIT // esc,open,700 // ,short,300 // ,Subtotal,1000", TWO),
        ("Item,Mode,FIT // esc,, // ,open,700 // ,short,300", TWO),
        ("Item,Mode,Alpha,Mode failure rate (FIT) // esc,open,0.7,700 // ,short,0.3,300", TWO),
        ("Item,Mode,FIT,Mode FIT // esc,open,1000,700 // esc,short,1000,300", TWO),
        ("Item,Qty,λp (FIT),Mode,α // esc,4,1000,open,0.7 // ,,,short,0.3", FOUR),
        ("Item,Qty,FIT each,Mode // esc,4,700,open // ,,300,short", FOUR),
        ("Item,Qty,Base FIT,Mode,%,Mode FIT // esc,4,1000,open,70,2800 // ,,,short,30,1200", FOUR),
        ("Item,Qty,Base FIT,Mode,%,Mode FIT // esc,4,1000,open,70,700 // ,,,short,30,300", FOUR),
        ("Item,Mode,%,FIT // a,x,33,900 // ,y,33, // ,z,33,", {"a.x": 300, "a.y": 300, "a.z": 300}),
        ("Item,Mode,FIT // a,partial,5 // a,total,5", {"a.partial": 5, "a.total": 5}),
    ],
)
def test_a_table_with_one_meaning(read, text, fits):
    assert read(text) == (fits, [])


@pytest.mark.parametrize(
    ("text", "fits", "words"),
    [
        ("Part,Qty,FIT // esc,4,500 // gps,2,5", {**ONE, "gps": 10}, "a rate each or a total; it was read as each"),
        ("Part,No.,FIT each // esc,4,500", ONE, "'No.' was read as a quantity"),
        ("No.,Part,FIT // 10,gps,5 // 20,esc,2000", {**ONE, "gps": 5}, "'No.' was read as the number of the row"),
        ("Part,Qty,FIT each // esc,,2000", ONE, "esc has no quantity, so 1 was taken"),
        ("Part,Qty,FIT each // esc,0,2000", {"esc": 0}, "so it never fails"),
        ("Part,Qty,FIT each,Total FIT // esc,4,500,1500", ONE, "the highest was used, from 'FIT each'"),
        ("Part,Qty,FIT each,Total FIT // esc,4000,0,2000", ONE, "the highest was used, from 'Total FIT'"),
        ("Part,λb (FIT),πE,πQ // esc,100,4,5", ONE, "was multiplied by 'πE', 'πQ'"),
        ("Part,λb (FIT),πE,λp (FIT) // esc,100,4,2000", ONE, "not used: 'λb (FIT)', 'πE'"),
        ("Part,FIT,%,Rate source,Distribution // esc,2000,12,MIL,exp", ONE, "used: '%', 'Rate source', 'Distribution'"),
        ("Part,FIT,, // esc,2000,,4", ONE, "this column is not used: D (no title)"),
        ("Part,FIT,Failures,Hours // esc,2000,1,10", ONE, "the rate was used"),
        ("Part,Qty,FIT each // Propulsion,, // esc,4,500", ONE, "'Propulsion' has no figures"),
        ("All rates in failures per million hours // Part,Rate // esc,2", ONE, "was taken from above the header"),
        ("Part,FIT // ,1/h // esc,2000", ONE, "'1/h' is not the unit in 'FIT'"),
        ("Part,FIT,FR,Unit // esc,2000,12,3", ONE, "not used: 'FR', 'Unit'"),
        ("Item,Mode,FIT,% // a,x,30,75 // b,x,10,25", {"a.x": 30, "b.x": 10}, "this column is not used: '%'"),
        ("Part,Rate (E-6) // esc,2", ONE, "names no time, so hours were taken"),
        ("Part,Rate (per 10E6 h) // esc,2", ONE, "10E was read as a power of ten"),
        ("Item,Mode,α,FIT // esc,open,0.7,700 // esc,short,0.3,300", TWO, "read as each mode's own"),
        ("Item,Mode,FIT // esc,open,700 // ,short,300 // ,Total,1000", TWO, "is the sum of the other modes"),
        ("Item,Mode,α,FIT // a,x,0.5,10 // a,y,0.5,10", {"a.x": 5, "a.y": 5}, "read as the rate of the whole item"),
        ("Item,Mode,α,FIT // a,x,0.7,10 // a,y,0.6,10", {"a.x": 7, "a.y": 6}, "add up to 130.0%"),
        ("Item,Mode,α,FIT // a,x,0.5,10 // a,y,0.2,10", {"a.x": 5, "a.y": 2, "a.other": 3}, "went to the mode 'other'"),
        (
            "Item,Mode,α,FIT // a,x,0.5,5 // a,y,0.5,5 // b,x,0.8,8 // b,y,0.2,2",
            {"a.x": 5, "a.y": 5, "b.x": 8, "b.y": 2},
            "read as each mode's own",
        ),
    ],
)
def test_a_table_with_two_meanings_says_which_was_taken(read, text, fits, words):
    got, warnings = read(text)
    assert got == fits
    assert [words in warning for warning in warnings].count(True) == 1, warnings


def test_a_rate_with_no_unit_in_a_model_of_hours(read):
    assert read("Rates in FIT, converted // Part,Rate // esc,2e-6", 3600) == (ONE, [])
    assert read("Rates in FPMH // Part,Rate // esc,2 // gps,0.001", 3600)[0] == {**ONE, "gps": 1}
    assert "so 2 was read as per hour" in read("Part,Rate // esc,2", 3600)[1][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Part,Qty,FIT // esc,AR,5", ":2: 'ar' is not a number, under 'Qty'"),
        ("Part,Qty,Total qty,FIT // esc,2,4,5", ":2: 'Qty' and 'Total qty' disagree"),
        ("Part,FPMH // esc,5 h", ":2: '5 h' is not a rate"),
        ("Part,FPMH // esc,1/5", ":2: '1/5' is not a rate"),
        ("Part,FPMH // esc,2024-01-05", ":2: '2024-01-05' is not a rate"),
        ("Part,Rate (per cycle) // esc,5", ":1: unknown unit 'cycle'"),
        ("Part,Rate (failures/106 h) // esc,5", ":1: the 106 in"),
        ("Part,FIT (per 10^6 h) // esc,5", ":1: 'fit per 10^6 h' gives two units"),
        ("Part,Mode,FIT // esc,open,5 // ,short,", ":3: esc.short has no rate"),
        ("Part,Mode,α,FIT // esc,open,0.5,5 // ,short,,", ":3: esc.short has no ratio"),
        ("Part,Mode,α,FIT // esc,open,150,5", ":2: the ratio 150 is over 100%"),
        ("Part,Mode,FIT // esc,open,5 // #gps,lost,5 // ,wrong,5", ":4: this row has no component name"),
        ("Part,FIT // esc,5 // ,5", ":3: this row has no component name"),
        ("Part,FIT // esc,5 // Part,MTBF (h) // gps,5", ":3: 'MTBF (h)' is not a number"),
        ("Part,FIT,EF // esc,5,0.5", ":2: an error factor is"),
        ("Part,Failures,Hours // esc,1,0", ":2: esc: the exposure must be more than 0"),
        ("Part,Failures,Hours // esc,1,", ":2: esc has failures and no exposure"),
        ("Part,Failures,Exposure // esc,1,5", ":1: the exposure column has no unit"),
        ("Part,Failures,Hours,EF // esc,1,5,3", ":2: failures and exposure give the rate"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=re.escape(f"r.csv{words}")):
        read(text)


@pytest.mark.parametrize(
    ("text", "rates", "spreads"),
    [
        ("Part,Rate,Error factor\na,0.01,3", [0.01], [Spread(3)]),
        ("Part,Mode,Rate,EF\na,x,0.01,3\na,y,0.02,", [0.01, 0.02], [Spread(3), None]),
        ("Part,Mode,α,Rate,EF\na,x,0.75,0.02,3\n,y,0.25,,", [0.015, 0.005], [Spread(3, is_of_component=True)] * 2),
        ("Part,Failures,Exposure (h)\n,-,h\na,2,1.250", [2], [Spread(shape=2.5)]),
        ("Part,Mode,Failures,Flight hours\na,x,0,10\n,y,1,", [0.05, 0.15], [Spread(shape=0.5), Spread(shape=1.5)]),
        (
            "Part,Mode,α,No. of failures,Operating time (10^3 h)\na,x,0.8,2,0.5\n,y,0.2,,",
            [0.004, 0.001],
            [Spread(shape=2.5, is_of_component=True)] * 2,
        ),
    ],
)
def test_unsure_rates(write, text, rates, spreads):
    warnings = []
    laws = read_rates(write("r.csv", text), 3600, warnings)["a"].laws
    assert [law.rate for law in laws] == pytest.approx(rates)
    assert [law.spread for law in laws] == spreads and not warnings
