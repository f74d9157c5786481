//! The module `qiskit_pqf._rust`. `qiskit_pqf/protocols/_seam.py` is its only caller.

use std::sync::Mutex;

use ethnum::I256;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::bases::alternating::Alternating;
use crate::bases::basis::BASES;
use crate::bases::gates::{GATES, Gate};
use crate::protocols::batch;
use crate::protocols::error::protocol_error;
use crate::protocols::fixed::Fixed;
use crate::protocols::multiplexing::{WireGate, products, sequence_error};
use crate::protocols::nodes::{Bias, Node, Run};
use crate::protocols::synthesis::{Folded, LEAST_EPSILON, Options, Plan, synthesize};

/// No tree of 16 rounds is deeper.
const DEEPEST_TREE: u32 = 64;

/// What a job of a batch gives.
enum Outcome {
    Plan(Plan),
    Products((u32, Vec<Alternating>)),
}

/// The calls of the kernel, with the Python classes that its trees are made of.
#[pyclass(frozen)]
struct Kernel {
    finish: Py<PyAny>,
    round: Py<PyAny>,
    coin: Py<PyAny>,
    /// The name of each gate. A word that is made of these very objects is quick to read.
    names: [Py<PyString>; 16],
}

#[pymethods]
impl Kernel {
    #[new]
    fn new(py: Python<'_>, finish: Py<PyAny>, round: Py<PyAny>, coin: Py<PyAny>) -> Self {
        Self {
            finish,
            round,
            coin,
            names: GATES.map(|(_, name)| PyString::intern(py, name).unbind()),
        }
    }

    /// The tree and the error for an angle, or the reason for declining it.
    fn synthesize<'py>(
        &self,
        py: Python<'py>,
        angle: &Bound<'py, PyAny>,
        options: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (angle, options) = (read_folded(angle)?, read_options(options)?);
        self.write_outcome(py, py.detach(|| synthesize(angle, options).map(Outcome::Plan)))
    }

    /// An iterator over what `synthesize` gives for each angle. Its threads start at once.
    fn batch(
        slf: Py<Self>,
        angles: Vec<Bound<'_, PyAny>>,
        options: &Bound<'_, PyAny>,
        threads: usize,
    ) -> PyResult<Batch> {
        let angles: Vec<_> = angles.iter().map(read_folded).collect::<PyResult<_>>()?;
        let (jobs, options) = (angles.len(), read_options(options)?);
        let run = move |index: usize| synthesize(angles[index], options).map(Outcome::Plan);
        Ok(Batch { kernel: slf, running: Mutex::new(Some(batch::Batch::new(jobs, run, threads))) })
    }

    /// The same for tables: their T count, and the signs and the Clifford of each angle.
    fn tables(
        slf: Py<Self>,
        tables: Vec<(Vec<Bound<'_, PyBytes>>, f64)>,
        threads: usize,
    ) -> PyResult<Batch> {
        let read = |(angles, epsilon): &(Vec<_>, f64)| Ok((read_angles(angles)?, *epsilon));
        let tables: Vec<_> = tables.iter().map(read).collect::<PyResult<_>>()?;
        let jobs = tables.len();
        let run = move |at: usize| products(&tables[at].0, tables[at].1).map(Outcome::Products);
        Ok(Batch { kernel: slf, running: Mutex::new(Some(batch::Batch::new(jobs, run, threads))) })
    }

    /// The bound of `sequence_error`, or `None` to decline.
    fn sequence_error(
        &self,
        py: Python<'_>,
        angles: Vec<Bound<'_, PyBytes>>,
        has_target: bool,
        epsilon: f64,
        gates: Vec<(Bound<'_, PyAny>, usize)>,
        phase: u8,
    ) -> PyResult<Option<f64>> {
        let read = |(name, wire): &(Bound<'_, PyAny>, usize)| match name.is(intern!(py, "cx")) {
            true => Some((None, *wire)),
            false => Some((Some(self.read_gate(name)?), *wire)),
        };
        let (angles, gates) = (read_angles(&angles)?, gates.iter().map(read).collect());
        let checked =
            |gates: Vec<WireGate>| py.detach(|| sequence_error(&angles, has_target, &gates, phase));
        Ok(Option::and_then(gates, checked).filter(|_| epsilon >= LEAST_EPSILON))
    }

    /// The bound of `protocol_error`, or `None` to decline.
    fn error(
        &self,
        root: &Bound<'_, PyAny>,
        after: &Bound<'_, PyAny>,
        angle: &[u8],
        epsilon: f64,
    ) -> PyResult<Option<f64>> {
        let target = read_angle(angle)?.phasor();
        let checked = || {
            let (root, after) = (self.read_node(root, DEEPEST_TREE)?, self.read_run(after)?);
            protocol_error(&root, &after, target, epsilon).ok()
        };
        Ok((LEAST_EPSILON..=1.0).contains(&epsilon).then(checked).flatten())
    }
}

impl Kernel {
    fn write_outcome<'py>(
        &self,
        py: Python<'py>,
        outcome: crate::Result<Outcome>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(match outcome {
            Ok(Outcome::Plan(plan)) => {
                (self.write_node(py, &plan.root)?, plan.error).into_pyobject(py)?.into_any()
            }
            Ok(Outcome::Products((count, found))) => {
                let write = |Alternating { signs, clifford: [w, x, y, z] }| {
                    (PyBytes::new(py, &signs.to_le_bytes()), (w, x, y, z))
                };
                (count, Vec::from_iter(found.into_iter().map(write))).into_pyobject(py)?.into_any()
            }
            Err(reason) => PyString::new(py, &format!("{reason:?}")).into_any(),
        })
    }

    fn write_node<'py>(&self, py: Python<'py>, node: &Node) -> PyResult<Bound<'py, PyAny>> {
        let word =
            |run: &Run| PyTuple::new(py, run.word().iter().map(|&gate| &self.names[gate as usize]));
        match node {
            Node::Finish(run) => self.finish.bind(py).call1((word(run)?,)),
            Node::Round { run, failure, on_failure, candidates } => self.round.bind(py).call1((
                word(run)?,
                failure,
                self.write_node(py, on_failure)?,
                candidates,
            )),
            Node::Coin { bias, heads, tails } => {
                let (heads, tails) = (self.write_node(py, heads)?, self.write_node(py, tails)?);
                self.coin.bind(py).call1((bias.numerator, bias.digits, heads, tails))
            }
        }
    }

    /// What the error depends on of a tree, or `None` if the kernel cannot hold it.
    fn read_node(&self, node: &Bound<'_, PyAny>, depth: u32) -> Option<Node> {
        let (py, depth) = (node.py(), depth.checked_sub(1)?);
        let field = |name| node.getattr(name).ok();
        let child = |name| self.read_node(&field(name)?, depth).map(Box::new);
        if node.get_type().is(&self.coin) {
            let numerator: u128 = field(intern!(py, "bias"))?.extract().ok()?;
            let digits = field(intern!(py, "digits"))?.extract().ok()?;
            let bias = (digits <= Bias::MOST_DIGITS && numerator >> digits == 0)
                .then_some(Bias { numerator, digits })?;
            return Some(Node::Coin {
                bias,
                heads: child(intern!(py, "heads"))?,
                tails: child(intern!(py, "tails"))?,
            });
        }
        let run = self.read_run(&field(intern!(py, "word"))?)?;
        if node.get_type().is(&self.round) {
            return Some(Node::Round {
                run,
                failure: 0.0,
                on_failure: child(intern!(py, "on_failure"))?,
                candidates: 0,
            });
        }
        node.get_type().is(&self.finish).then_some(Node::Finish(run))
    }

    fn read_run(&self, word: &Bound<'_, PyAny>) -> Option<Run> {
        let gates = word.cast::<PyTuple>().ok()?.iter_borrowed().map(|name| self.read_gate(&name));
        Run::new(gates.collect::<Option<_>>()?).ok()
    }

    fn read_gate(&self, name: &Bound<'_, PyAny>) -> Option<Gate> {
        let by_text = || {
            let text = name.cast::<PyString>().ok()?.to_str().ok()?;
            GATES.iter().position(|&(_, known)| known == text)
        };
        Some(GATES[self.names.iter().position(|known| name.is(known)).or_else(by_text)?].0)
    }
}

#[pyclass]
struct Batch {
    kernel: Py<Kernel>,
    /// The lock is never taken: it lets Python hand the batch from thread to thread.
    running: Mutex<Option<batch::Batch<Outcome>>>,
}

#[pymethods]
impl Batch {
    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Ok(Some(running)) = self.running.get_mut() else {
            return Ok(None);
        };
        let outcome = running.ready().or_else(|| py.detach(|| running.next()));
        outcome.map(|outcome| self.kernel.get().write_outcome(py, outcome)).transpose()
    }

    /// Cancels the jobs not begun, and returns the number of the others.
    fn cut_short(&mut self) -> usize {
        self.running.get_mut().ok().and_then(Option::as_mut).map_or(0, batch::Batch::cut_short)
    }

    /// Cancels the jobs not begun, and waits for the threads to end.
    fn close(&mut self, py: Python<'_>) {
        let running = self.running.get_mut().ok().and_then(Option::take);
        py.detach(|| drop(running));
    }
}

/// An angle times 2^252, from its 32 bytes with the lowest first.
fn read_angle(bytes: &[u8]) -> PyResult<Fixed> {
    let bytes = bytes.try_into().map_err(|_| PyValueError::new_err("an angle takes 32 bytes"))?;
    Ok(Fixed(I256::from_le_bytes(bytes)))
}

fn read_angles(angles: &[Bound<'_, PyBytes>]) -> PyResult<Vec<Fixed>> {
    angles.iter().map(|angle| read_angle(angle.as_bytes())).collect()
}

fn read_folded(fields: &Bound<'_, PyAny>) -> PyResult<Folded> {
    let (original, angle, negated, quarter_turns) = fields.extract()?;
    Ok(Folded {
        original: read_angle(original)?,
        angle: read_angle(angle)?,
        negated,
        quarter_turns,
    })
}

fn read_options(options: &Bound<'_, PyAny>) -> PyResult<Options> {
    let py = options.py();
    let name = options.getattr(intern!(py, "basis"))?;
    let name: &str = name.extract()?;
    let basis = BASES.into_iter().find(|basis| basis.name() == name);
    Ok(Options {
        basis: basis.ok_or_else(|| PyValueError::new_err("the kernel lacks this basis"))?,
        epsilon: options.getattr(intern!(py, "epsilon"))?.extract()?,
        rounds: options.getattr(intern!(py, "rounds"))?.extract()?,
        mixing: options.getattr(intern!(py, "mixing"))?.extract()?,
    })
}

#[pymodule]
fn _rust(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::prepare();
    module.add("SEAM", crate::SEAM)?;
    module.add("LEAST_EPSILON", LEAST_EPSILON)?;
    module.add("BASES", BASES.map(|basis| basis.name()))?;
    module.add_class::<Kernel>()
}
