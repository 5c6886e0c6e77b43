import pytest
from support import model_of, single

from pm_reliability import Analyzer, InputError
from pm_reliability.diagram import bdd
from pm_reliability.diagram.boi import boi_order, interleave, tree_size
from pm_reliability.diagram.schemes import Schemes
from pm_reliability.model.tree import Gate


def test_the_papers_interleaving():
    tasks = [("BAE", 8), ("DABC", 4), ("CEABD", 6), ("FG", 2)]
    assert "<".join(interleave(tasks)) == "F<G<C<B<D<A<E"


# top = X + g1 + g2 + g3;  g1 = g4·A;  g4 = B + C + D;  g2 = E·F·C;  g3 = G·H
GATES = {
    "top": Gate("or", ("g1", "g2", "X", "g3")),
    "g1": Gate("and", ("g4", "A")),
    "g4": Gate("or", ("B", "C", "D")),
    "g2": Gate("and", ("E", "F", "C")),
    "g3": Gate("and", ("G", "H")),
}


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        (1, "XCAEFGHBD"),  # by level; C occurs twice
        (2, "XACBDEFGH"),
        (3, "XCEFGHABD"),  # g2 and g3 have only events
        (4, "XGHCEFABD"),  # 2, 3 and 4 leaves
        (5, "XAGHCEFBD"),  # 1/4; 1/8 for A, G, H and C, which lies deeper; 1/12; 1/24
        (6, "XAC"),  # the first three: without X and A, C weighs 2/9 and G 1/6
        (7, "XACBDGHEF"),  # the gates weigh 7/16, 1/4 and 1/8
    ],
)
def test_schemes_on_a_tree_worked_by_hand(scheme, order):
    assert "".join(Schemes(GATES, "top").order(scheme)).startswith(order)


def test_event_criticality_ranks_by_counting_critical_states():
    names = "XABCDEFGH"

    def top(s):
        return (
            s["X"] or (s["A"] and (s["B"] or s["C"] or s["D"])) or (s["E"] and s["F"] and s["C"]) or (s["G"] and s["H"])
        )

    states = [{name: bits >> i & 1 for i, name in enumerate(names)} for bits in range(512)]
    critical = {name: sum(top({**s, name: 1}) - top({**s, name: 0}) for s in states) for name in names}
    assert [critical[name] for name in Schemes(GATES, "top").order(8)] == sorted(critical.values(), reverse=True)


def test_boi_takes_each_tasks_best_depth_first_order():
    pairs = {f"p{i}": Gate("and", (f"a{i}", f"b{i}")) for i in range(5)}
    gates = {
        "top": Gate("or", ("wide", *pairs)),
        "wide": Gate("and", (*(f"a{i}" for i in range(5)), "more")),
        "more": Gate("or", ("y", "z")),
        "small": Gate("or", ("q", "a0")),
        **pairs,
    }
    assert tree_size(gates, "top", Schemes(gates, "top").order(2), 10_000) > 60  # all the a before any b
    order = boi_order(gates, ["small", "top"])
    assert order[:3] == ["q", "a0", "b0"] and tree_size(gates, "top", order, 10_000) < 30


def test_past_the_node_limit_the_task_is_named(monkeypatch):
    monkeypatch.setattr(bdd, "BDDManager", lambda nodes, *rest, real=bdd.BDDManager: real(min(nodes, 3000), *rest))
    names = [f"c{i}" for i in range(40)]
    hard = {"or": [{"and": [names[i], names[(i * 7 + 3) % 40], names[(i * i + 11) % 40]]} for i in range(40)]}
    model = model_of(single({name: {"rate": 1e-3} for name in names}, {"hard": hard}, [("hard", 1)]))
    with pytest.raises(
        InputError,
        match=r"vehicle v: the trees of hard need more than 4,000,000 BDD nodes; run `pm-reliability compile`",
    ):
        Analyzer(model).analyze()
