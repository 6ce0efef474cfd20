//! What a search is asked and what it reports, in a form that the engine and the reference share.

use dodona::{Options, Query, Status, Strategy};
use std::time::Duration;

/// The options that decide a search's result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub strategy: Strategy,
    pub max_depth: Option<u64>,
    pub limit: Option<u64>,
    pub count: bool,
    pub distinct: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Answer {
        text: String,
        depth: u64,
    },
    Output(String),
    /// A run-time error, and whether it is `unsound-negation`.
    Error {
        unsound: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Neighbouring pieces of output are joined.
    pub events: Vec<Event>,
    pub answers: u64,
    pub status: Status,
}

impl Outcome {
    /// Runs the engine. The time limit only turns a hang into a failure.
    pub fn of(query: &Query, request: &Request, options: Options) -> Self {
        let options =
            options.search(request.strategy).max_depth(request.max_depth).limit(request.limit);
        let options = options
            .count(request.count)
            .distinct(request.distinct)
            .timeout(Duration::from_secs(20));
        let mut outcome = Outcome { events: Vec::new(), answers: 0, status: Status::Cancelled };
        for event in query.search(options).unwrap() {
            match event {
                dodona::Event::Answer(answer) => {
                    outcome.push(Event::Answer { text: answer.to_string(), depth: answer.depth() });
                }
                dodona::Event::Output(text) => outcome.push(Event::Output(text)),
                dodona::Event::Diagnostic(error) => {
                    outcome.push(Event::Error { unsound: error.code() == "unsound-negation" });
                }
                dodona::Event::Checkpoint(_) => unreachable!("none was asked for"),
                dodona::Event::End(end) => {
                    (outcome.answers, outcome.status) = (end.answers, end.status)
                }
            }
        }
        outcome
    }

    pub fn push(&mut self, event: Event) {
        match (self.events.last_mut(), event) {
            (Some(Event::Output(text)), Event::Output(more)) => text.push_str(&more),
            (_, event) => self.events.push(event),
        }
    }

    /// The answers' texts and depths.
    pub fn answers(&self) -> Vec<(&str, u64)> {
        let answers = self.events.iter().filter_map(|event| match event {
            Event::Answer { text, depth } => Some((text.as_str(), *depth)),
            _ => None,
        });
        answers.collect()
    }

    pub fn sorted_answers(&self) -> Vec<&str> {
        let mut texts: Vec<_> = self.answers().into_iter().map(|(text, _)| text).collect();
        texts.sort_unstable();
        texts
    }

    pub fn output(&self) -> String {
        self.events
            .iter()
            .filter_map(|event| if let Event::Output(text) = event { Some(&**text) } else { None })
            .collect()
    }
}
