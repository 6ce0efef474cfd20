//! What a job must give, by a plain recursive search that knows no tasks, bands or buffers.

use super::tree::{Node, Shape, mix};
use crate::{Chunk, End, Event, Received, Search, Settings, Status, Strategy};
use std::collections::HashSet;
use std::ops::ControlFlow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Answer,
    Output,
    Error,
}

/// A kind, a depth and a payload.
pub type Item = (Kind, u64, Vec<u8>);

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub items: Vec<Item>,
    pub answers: u64,
    pub status: Status,
}

impl Outcome {
    pub fn new(chunks: &[Chunk], end: End) -> Outcome {
        let items = chunks.iter().flat_map(Chunk::events).map(|event| match event {
            Event::Answer { depth, payload } => (Kind::Answer, depth, payload.to_vec()),
            Event::Output { depth, payload } => (Kind::Output, depth, payload.to_vec()),
        });
        Outcome { items: items.collect(), answers: end.answers, status: end.status }
    }

    /// Receives all that is left of a search.
    pub fn of(mut search: Search) -> Outcome {
        let mut chunks = Vec::new();
        loop {
            match search.recv() {
                Received::Events(chunk) => chunks.push(chunk),
                Received::Snapshot { .. } => unreachable!("none was asked for"),
                Received::End(end) => return Outcome::new(&chunks, end),
            }
        }
    }
}

struct Plain {
    max_depth: u64,
    items: Vec<Item>,
    cut_off: bool,
}

/// What a guard does with a success, given the tag that it leaves. A break partial results that tag
/// out.
type Success<'a> = &'a mut dyn FnMut(u8) -> ControlFlow<u8>;

impl Plain {
    fn search<S: Shape>(
        &mut self,
        shape: &S,
        depth: u64,
        tag: u8,
        guard: &mut Option<Success<'_>>,
    ) -> ControlFlow<u8> {
        match shape.node() {
            Node::Answer(value) => match guard {
                Some(succeed) => succeed(mix(tag, [value]))?,
                None => self.items.push((Kind::Answer, depth, vec![value, tag])),
            },
            Node::Error(value) => self.items.push((Kind::Error, depth, vec![value, tag])),
            Node::Output(value, next) => {
                self.items.push((Kind::Output, depth, vec![value, tag]));
                self.search(&next, depth, tag, guard)?;
            }
            Node::Step { next, .. } if guard.is_some() => self.search(&next, depth, tag, guard)?,
            Node::Step { depth: cost, .. } if depth + cost > self.max_depth => self.cut_off = true,
            Node::Step { depth: cost, next, .. } => self.search(&next, depth + cost, tag, guard)?,
            Node::Hold(_, next) => self.search(&next, depth, tag, guard)?,
            Node::Choice(alternatives) => {
                alternatives.iter().try_for_each(|next| self.search(next, depth, tag, guard))?
            }
            Node::If(condition, then, otherwise) => {
                match self.search(&condition, depth, tag, &mut Some(&mut ControlFlow::Break)) {
                    ControlFlow::Break(tag) => self.search(&then, depth, tag, guard)?,
                    ControlFlow::Continue(()) => self.search(&otherwise, depth, tag, guard)?,
                }
            }
            Node::Gather(goal, then) => {
                let mut gathered = tag;
                let mut gather = |value| {
                    gathered = mix(gathered, [value]);
                    ControlFlow::Continue(())
                };
                self.search(&goal, depth, tag, &mut Some(&mut gather))?;
                self.search(&then, depth, gathered, guard)?;
            }
        }
        ControlFlow::Continue(())
    }
}

pub fn expected<S: Shape>(root: &S, settings: &Settings) -> Outcome {
    let mut plain = Plain {
        max_depth: settings.max_depth.unwrap_or(u64::MAX),
        items: Vec::new(),
        cut_off: false,
    };
    assert!(plain.search(root, 0, 0, &mut None).is_continue());
    if settings.strategy == Strategy::Deepening {
        plain.items.sort_by_key(|(_, depth, _)| *depth);
    }
    let status = if plain.cut_off { Status::MaxDepth } else { Status::Exhausted };
    let mut outcome = Outcome { items: Vec::new(), answers: 0, status };
    let mut seen = HashSet::new();
    for (kind, depth, payload) in plain.items {
        match kind {
            _ if settings.limit == Some(outcome.answers) => break,
            Kind::Error => return Outcome { status: Status::Last(payload), ..outcome },
            Kind::Answer if settings.distinct && !seen.insert(payload.clone()) => {}
            Kind::Answer if settings.count => outcome.answers += 1,
            _ => {
                outcome.answers += u64::from(kind == Kind::Answer);
                outcome.items.push((kind, depth, payload));
            }
        }
    }
    if settings.limit == Some(outcome.answers) {
        outcome.status = Status::Limit;
    }
    outcome
}
