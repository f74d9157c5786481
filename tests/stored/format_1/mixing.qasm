OPENQASM 3.0;
include "stdgates.inc";
bit[1] pqf_flag;
qubit[2] q;
qubit[1] pqf_ancilla;
sdg q[0];
h q[0];
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  s pqf_ancilla[0];
  h pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  if (pqf_flag[0]) {
    h q[0];
    t q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    t q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    t q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    t q[0];
    sdg q[0];
    h q[0];
    t q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    t q[0];
    h q[0];
    tdg q[0];
    h q[0];
    t q[0];
    h q[0];
    tdg q[0];
    sdg q[0];
    h q[0];
    tdg q[0];
    h q[0];
    sdg q[0];
    x pqf_ancilla[0];
  }
} else {
  cx q[0], pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  s pqf_ancilla[0];
  h pqf_ancilla[0];
  cx q[0], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  if (pqf_flag[0]) {
    x pqf_ancilla[0];
    h pqf_ancilla[0];
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      x pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      x pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
    }
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      x pqf_ancilla[0];
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      if (pqf_flag[0]) {
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        tdg q[0];
        sdg q[0];
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        tdg q[0];
        h q[0];
        t q[0];
        h q[0];
        tdg q[0];
        s q[0];
        h q[0];
        sdg q[0];
        x pqf_ancilla[0];
      } else {
        z q[0];
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        tdg q[0];
        sdg q[0];
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        t q[0];
        sdg q[0];
        h q[0];
        tdg q[0];
        h q[0];
        t q[0];
        h q[0];
        tdg q[0];
        s q[0];
        h q[0];
        sdg q[0];
        z q[0];
      }
    } else {
      s q[0];
    }
  }
}
s q[0];
h q[0];
s q[0];
cx q[0], q[1];
h pqf_ancilla[0];
pqf_flag[0] = measure pqf_ancilla[0];
x pqf_ancilla[0];
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  x pqf_ancilla[0];
}
if (pqf_flag[0]) {
  h pqf_ancilla[0];
}
pqf_flag[0] = measure pqf_ancilla[0];
if (pqf_flag[0]) {
  x pqf_ancilla[0];
  cx q[1], pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  s pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  s pqf_ancilla[0];
  h pqf_ancilla[0];
  tdg pqf_ancilla[0];
  h pqf_ancilla[0];
  sdg pqf_ancilla[0];
  cx q[1], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  if (pqf_flag[0]) {
    x pqf_ancilla[0];
    h pqf_ancilla[0];
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      x pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
    }
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      x pqf_ancilla[0];
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      if (pqf_flag[0]) {
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        y q[1];
        x pqf_ancilla[0];
      } else {
        z q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        y q[1];
        z q[1];
      }
    } else {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      if (pqf_flag[0]) {
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        x pqf_ancilla[0];
      } else {
        z q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        z q[1];
      }
    }
  }
} else {
  cx q[1], pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  t pqf_ancilla[0];
  h pqf_ancilla[0];
  sdg pqf_ancilla[0];
  h pqf_ancilla[0];
  cx q[1], pqf_ancilla[0];
  pqf_flag[0] = measure pqf_ancilla[0];
  if (pqf_flag[0]) {
    x pqf_ancilla[0];
    h pqf_ancilla[0];
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      x pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
    }
    if (pqf_flag[0]) {
      h pqf_ancilla[0];
    }
    pqf_flag[0] = measure pqf_ancilla[0];
    if (pqf_flag[0]) {
      x pqf_ancilla[0];
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      if (pqf_flag[0]) {
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        z q[1];
        x pqf_ancilla[0];
      } else {
        z q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        z q[1];
        z q[1];
      }
    } else {
      h pqf_ancilla[0];
      pqf_flag[0] = measure pqf_ancilla[0];
      if (pqf_flag[0]) {
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        x q[1];
        x pqf_ancilla[0];
      } else {
        z q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        s q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        tdg q[1];
        s q[1];
        h q[1];
        t q[1];
        h q[1];
        tdg q[1];
        x q[1];
        z q[1];
      }
    }
  }
}
cx q[0], q[1];
