OPENQASM 3.0;
include "stdgates.inc";
gate vydg _gate_q_0 {
  ry(-2.214297435588181) _gate_q_0;
}
gate vz _gate_q_0 {
  rz(2.214297435588181) _gate_q_0;
}
gate vx _gate_q_0 {
  rx(2.214297435588181) _gate_q_0;
}
gate vy _gate_q_0 {
  ry(2.214297435588181) _gate_q_0;
}
gate vxdg _gate_q_0 {
  rx(-2.214297435588181) _gate_q_0;
}
gate vzdg _gate_q_0 {
  rz(-2.214297435588181) _gate_q_0;
}
bit[1] pqf_flag;
qubit[2] q;
qubit[1] pqf_ancilla;
sdg q[0];
h q[0];
cx q[0], pqf_ancilla[0];
vydg pqf_ancilla[0];
vz pqf_ancilla[0];
vx pqf_ancilla[0];
vy pqf_ancilla[0];
vxdg pqf_ancilla[0];
vy pqf_ancilla[0];
s pqf_ancilla[0];
h pqf_ancilla[0];
cx q[0], pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
  vy pqf_ancilla[0];
  vxdg pqf_ancilla[0];
  vxdg pqf_ancilla[0];
  vzdg pqf_ancilla[0];
  vy pqf_ancilla[0];
  vy pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  y pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  vz q[0];
  s q[0];
  x pqf_ancilla[0];
}
s q[0];
h q[0];
s q[0];
cx q[0], q[1];
cx q[1], pqf_ancilla[0];
vxdg pqf_ancilla[0];
vxdg pqf_ancilla[0];
vzdg pqf_ancilla[0];
vy pqf_ancilla[0];
s pqf_ancilla[0];
cx q[1], pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  cx q[1], pqf_ancilla[0];
  vy pqf_ancilla[0];
  vy pqf_ancilla[0];
  vy pqf_ancilla[0];
  vzdg pqf_ancilla[0];
  vydg pqf_ancilla[0];
  s pqf_ancilla[0];
  y pqf_ancilla[0];
  cx q[1], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  vy q[1];
  vxdg q[1];
  vy q[1];
  vz q[1];
  vxdg q[1];
  vzdg q[1];
  vy q[1];
  vz q[1];
  vxdg q[1];
  vxdg q[1];
  vz q[1];
  vx q[1];
  vy q[1];
  vx q[1];
  vz q[1];
  s q[1];
  h q[1];
  sdg q[1];
  x pqf_ancilla[0];
}
cx q[0], q[1];
