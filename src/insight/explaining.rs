//! How a task explains its answers, and where a derivation stands in an answer's bytes.
//!
//! The task takes an answer back, spends its next turns on rebuilding the derivation, and then
//! reports both. So that work is shared out, cancelled and limited like any other.
//!
//! | form | after the bindings come |
//! | --- | --- |
//! | text | a newline, and the derivation's lines |
//! | JSON | `,"derivation":` and the object |
//! | packed | the object, and its length in eight bytes |

use super::Derivation;
use crate::run::encoding::Form;
use dodona_core::source::Sources;
use dodona_scheduler::{Stop, Task, Turn};
use dodona_worker::{self as worker, Explainer, Machine};
use std::sync::Arc;

const KEY: &str = r#","derivation":"#;

/// A task's work on derivations.
pub(crate) struct Explaining {
    form: Form,
    sources: Arc<Sources>,
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Searching,
    /// The machine has paused at an answer.
    Wanted,
    Working(Box<Explainer>),
    /// The bytes for the answer that the machine will report next.
    Ready(Vec<u8>),
}

impl Explaining {
    pub fn new(form: Form, sources: &Sources) -> Box<Self> {
        Box::new(Explaining { form, sources: Arc::new(sources.clone()), state: State::Searching })
    }

    /// A fresh one with the same settings, for another task.
    pub fn beside(&self) -> Box<Self> {
        Box::new(Explaining {
            form: self.form,
            sources: self.sources.clone(),
            state: State::Searching,
        })
    }

    pub fn bytes(&self) -> usize {
        match &self.state {
            State::Searching | State::Wanted => 0,
            State::Working(explainer) => explainer.bytes(),
            State::Ready(bytes) => bytes.len(),
        }
    }

    /// Begins a turn. Returns a reason to end it, unless the machine is to go on.
    pub fn before_search(
        &mut self,
        machine: &Machine,
        turn: &mut Turn<'_, impl Task>,
    ) -> Option<Stop> {
        let State::Working(explainer) = &mut self.state else { return None };
        let (steps, result) =
            explainer.advance(turn.fuel(), turn.allowance().saturating_sub(machine.bytes()));
        turn.spend(steps);
        match result {
            Ok(found) => {
                self.state = State::Ready(self.encode(&Derivation::new(found, &self.sources)))
            }
            Err(worker::Stop::NeedsMemory(bytes)) => {
                return Some(Stop::NeedsMemory(bytes.saturating_add(machine.bytes())));
            }
            Err(_) => return Some(Stop::Paused),
        }
        None
    }

    /// The machine is at an answer. Returns what follows its bindings, if that has been worked out.
    pub fn take_ready(&mut self) -> Option<Vec<u8>> {
        if let State::Ready(bytes) = std::mem::take(&mut self.state) { Some(bytes) } else { None }
    }

    /// Asks for the derivation of that answer, at which the machine must pause.
    pub fn want(&mut self) {
        self.state = State::Wanted;
    }

    /// Ends a turn.
    pub fn after_search(&mut self, machine: &mut Machine) {
        if matches!(self.state, State::Wanted) {
            self.state = State::Working(Box::new(machine.explain_answer()));
        }
    }

    fn encode(&self, derivation: &Derivation) -> Vec<u8> {
        match self.form {
            Form::Text => format!("\n{derivation}").into_bytes(),
            Form::Json => derivation.to_field().into_bytes(),
            Form::Packed => {
                let json = derivation.to_json();
                [json.as_bytes(), &(json.len() as u64).to_le_bytes()].concat()
            }
        }
    }
}

impl Derivation {
    /// What follows the bindings in an event.
    pub(crate) fn to_field(&self) -> String {
        format!("{KEY}{}", self.to_json())
    }

    /// The packed bindings of an explained answer, and its derivation.
    pub(crate) fn unpack(payload: &[u8]) -> (&[u8], Derivation) {
        let (bindings, json) = split_packed(payload);
        (
            bindings,
            serde_json::from_slice(json).unwrap_or(Derivation {
                steps: Vec::new(),
                omitted: 0,
                lost: true,
            }),
        )
    }
}

/// A payload from a damaged checkpoint may be any bytes.
fn split_packed(payload: &[u8]) -> (&[u8], &[u8]) {
    let Some((rest, length)) = payload.split_last_chunk() else { return (payload, &[]) };
    rest.split_at(rest.len().saturating_sub(u64::from_le_bytes(*length) as usize))
}

/// The function that finds the bindings in an explained answer, by which `distinct` compares
/// answers. The marks that it looks for are safe: bindings hold no newline, and in JSON no bare
/// quote but around a name or a value.
pub(crate) fn bindings_of(form: Form) -> fn(&[u8]) -> &[u8] {
    fn before<'p>(payload: &'p [u8], mark: &[u8]) -> &'p [u8] {
        &payload[..payload
            .windows(mark.len())
            .position(|window| window == mark)
            .unwrap_or(payload.len())]
    }
    match form {
        Form::Text => |payload| before(payload, b"\n"),
        Form::Json => |payload| before(payload, KEY.as_bytes()),
        Form::Packed => |payload| split_packed(payload).0,
    }
}
