"""``estimate --breakdown``."""

from qiskit_pqf import estimate, load

PROGRAM = """OPENQASM 3.0; include "stdgates.inc";
gate oracle a, b { cx a, b; }
gate walk a, b, c { oracle a, b; ry(0.3) c; cx c, a; }
qubit[3] q;
for int i in [1:1000000] { walk q[0], q[1], q[2]; }
"""


def test_it_prints_the_call_tree_and_draws_the_flame_graph(cli, folder):
    (folder / "in.qasm").write_text(PROGRAM)
    run = cli('estimate in.qasm --breakdown --plot flame.svg --declared {"oracle":{"t":9}}')
    report = estimate(load("in.qasm"), declared={"oracle": {"t": 9}})
    assert run.out == f"{report}\n\n{report.breakdown()}\n"
    assert run.out.splitlines()[-2].split()[:4] == [
        "oracle",
        "(declared)",
        "1,000,000",
        "9,000,000",
    ]
    assert "walk" in (folder / "flame.svg").read_text()


def test_it_is_of_one_report(cli):
    run = cli("estimate qft.qasm --breakdown --compare")
    assert run.status != 0
    assert "--breakdown is of one report" in run.err
