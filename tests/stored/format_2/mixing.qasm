OPENQASM 3.0;
include "stdgates.inc";
bit[2] pqf_flag;
qubit[4] q;
qubit[1] pqf_ancilla;
gphase(6.283185307179581);
sdg q[0];
h q[0];
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
x pqf_ancilla[0];
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
  tdg q[0];
}
if (pqf_flag[0]) {
  cx q[0], pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  h pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  tdg q[0];
  sdg q[0];
}
if (pqf_flag[1]) {
  sdg q[0];
}
s q[0];
h q[0];
s q[0];
h q[3];
h pqf_ancilla[0];
t pqf_ancilla[0];
cx q[0], q[1];
cx q[1], pqf_ancilla[0];
cx q[0], q[1];
cx pqf_ancilla[0], q[0];
cx pqf_ancilla[0], q[1];
tdg q[0];
tdg q[1];
t pqf_ancilla[0];
cx pqf_ancilla[0], q[0];
cx pqf_ancilla[0], q[1];
h pqf_ancilla[0];
s pqf_ancilla[0];
t pqf_ancilla[0];
cx q[2], pqf_ancilla[0];
tdg pqf_ancilla[0];
cx q[3], pqf_ancilla[0];
t pqf_ancilla[0];
cx q[2], pqf_ancilla[0];
tdg pqf_ancilla[0];
cx q[3], pqf_ancilla[0];
t q[2];
cx q[3], q[2];
tdg q[2];
cx q[3], q[2];
t q[3];
sdg pqf_ancilla[0];
h pqf_ancilla[0];
cx pqf_ancilla[0], q[1];
cx pqf_ancilla[0], q[0];
tdg pqf_ancilla[0];
t q[1];
t q[0];
cx pqf_ancilla[0], q[1];
cx pqf_ancilla[0], q[0];
cx q[0], q[1];
cx q[1], pqf_ancilla[0];
cx q[0], q[1];
tdg pqf_ancilla[0];
h pqf_ancilla[0];
reset pqf_ancilla[0];
h q[3];
cx q[0], q[3];
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
x pqf_ancilla[0];
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
  cx q[3], pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  cx q[3], pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
  cx q[3], pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  s pqf_ancilla[0];
  cx q[3], pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  sdg q[3];
}
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  t q[3];
}
if (pqf_flag[1]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
}
pqf_flag[1] = measure pqf_ancilla[0];
if (pqf_flag[1]) {
  x pqf_ancilla[0];
  z q[3];
  h q[3];
  t q[3];
  h q[3];
  tdg q[3];
  h q[3];
  tdg q[3];
  h q[3];
  t q[3];
  h q[3];
  tdg q[3];
  h q[3];
  tdg q[3];
  h q[3];
  t q[3];
  h q[3];
  s q[3];
  z q[3];
}
if (pqf_flag[0]) {
  h q[3];
  t q[3];
  h q[3];
  tdg q[3];
  h q[3];
  tdg q[3];
  h q[3];
  t q[3];
  h q[3];
  tdg q[3];
  h q[3];
  tdg q[3];
  h q[3];
  t q[3];
  h q[3];
  s q[3];
}
cx q[0], q[3];
