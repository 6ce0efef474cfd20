//! What a search reports, and the line of JSON for each.

use crate::End;
use crate::run::encoding::{Form, close_json_string};
use crate::{Answer, Checkpoint, Diagnostic};

/// One thing that a search reports.
#[derive(Clone, Debug)]
pub enum Event {
    /// An answer.
    Answer(Answer),
    /// A line that the program wrote, with its newline; less of one if an answer or the end
    /// follows, or if it is long.
    Output(String),
    /// A run-time error. Only the end follows.
    Diagnostic(Diagnostic),
    /// A point that covers exactly the events before it, if [asked
    /// for](crate::Options::checkpoints).
    Checkpoint(Checkpoint),
    /// The last event.
    End(End),
}

impl Event {
    /// One line of JSON, without its newline.
    pub fn to_json(&self) -> String {
        let mut line = Vec::new();
        match self {
            Event::Answer(answer) => {
                let mut fields = answer.encode(Form::Json);
                if let Some(derivation) = answer.derivation() {
                    fields.extend(derivation.to_field().bytes());
                }
                put_answer(answer.depth(), &fields, &mut line)
            }
            Event::Output(text) => put_output(text.as_bytes(), &mut line),
            Event::Diagnostic(diagnostic) => return diagnostic.to_json(),
            Event::Checkpoint(point) => {
                return format!(r#"{{"type":"checkpoint","answers":{}}}"#, point.answers());
            }
            Event::End(end) => return end.to_json(),
        }
        String::from_utf8_lossy(line.trim_ascii_end()).into_owned()
    }
}

pub(crate) fn put_answer(depth: u64, bindings: &[u8], line: &mut Vec<u8>) {
    line.extend_from_slice(br#"{"type":"answer","depth":"#);
    line.extend_from_slice(itoa::Buffer::new().format(depth).as_bytes());
    line.extend_from_slice(br#","bindings":"#);
    line.extend_from_slice(bindings);
    line.extend_from_slice(b"}\n");
}

pub(crate) fn put_output(text: &[u8], line: &mut Vec<u8>) {
    line.extend_from_slice(br#"{"type":"output","text":""#);
    let start = line.len();
    line.extend_from_slice(text);
    close_json_string(line, start);
    line.extend_from_slice(b"}\n");
}
