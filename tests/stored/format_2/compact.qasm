OPENQASM 3.0;
include "stdgates.inc";
bit[1] pqf_flag;
qubit[4] q;
qubit[1] pqf_ancilla;
gate round_08d603 q0, q1 { cx q0, q1; sdg q1; h q1; t q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; t q1; h q1; tdg q1; z q1; cx q0, q1; }
gate round_681a5f q0, q1 { x q1; cx q0, q1; sdg q1; h q1; t q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; s q1; h q1; cx q0, q1; }
gate fallback_8fb749 q0, q1 { x q1; sdg q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; t q0; h q0; z q0; }
gate c3z_7f7a45 q0, q1, q2, q3, q4 { h q4; t q4; cx q0, q1; cx q1, q4; cx q0, q1; cx q4, q0; cx q4, q1; tdg q0; tdg q1; t q4; cx q4, q0; cx q4, q1; h q4; s q4; t q4; cx q2, q4; tdg q4; cx q3, q4; t q4; cx q2, q4; tdg q4; cx q3, q4; t q2; cx q3, q2; tdg q2; cx q3, q2; t q3; sdg q4; h q4; cx q4, q1; cx q4, q0; tdg q4; t q1; t q0; cx q4, q1; cx q4, q0; cx q0, q1; cx q1, q4; cx q0, q1; tdg q4; h q4; }
gate round_85f476 q0, q1 { cx q0, q1; s q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; sdg q1; cx q0, q1; }
gate round_881083 q0, q1 { x q1; cx q0, q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; tdg q1; h q1; z q1; cx q0, q1; }
gate fallback_e43cae q0, q1 { x q1; h q0; tdg q0; h q0; t q0; h q0; tdg q0; h q0; tdg q0; h q0; t q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; tdg q0; h q0; tdg q0; h q0; tdg q0; h q0; tdg q0; h q0; t q0; h q0; tdg q0; h q0; t q0; h q0; t q0; h q0; tdg q0; h q0; tdg q0; h q0; t q0; h q0; t q0; sdg q0; h q0; s q0; }
gphase(6.283185307179581);
sdg q[0];
h q[0];
round_08d603 q[0], pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  round_681a5f q[0], pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  fallback_8fb749 q[0], pqf_ancilla[0];
}
s q[0];
h q[0];
s q[0];
h q[3];
c3z_7f7a45 q[0], q[1], q[2], q[3], pqf_ancilla[0];
reset pqf_ancilla[0];
h q[3];
cx q[0], q[3];
round_85f476 q[3], pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  round_881083 q[3], pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  fallback_e43cae q[3], pqf_ancilla[0];
}
cx q[0], q[3];
