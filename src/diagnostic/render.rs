//! A diagnostic as a person reads it.
//!
//! The renderer is handed only a window of the source around the marked places, so that neither its
//! time nor its output grows with the file. Marks share a window of whole lines while that is
//! small; a mark on a longer line, or over a longer stretch, gets a window of its own, cut on both
//! sides.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use dodona_core::diagnostic::{Diagnostic, Severity};
use dodona_core::source::{Source, Sources, Span};
use std::ops::Range;

/// The most bytes in a window of whole lines.
const WINDOW: usize = 2000;
/// The bytes that a cut window keeps of its mark, and on each side of it.
const CONTEXT: usize = 40;
/// The most characters shown of a message, label or hint, which may quote a term of any size.
const REMARK: usize = 600;
const CUT: &str = "...";

#[derive(Clone, Copy)]
struct Mark<'a> {
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
}

impl Mark<'_> {
    fn annotation(&self, range: Range<usize>) -> Annotation<'static> {
        self.kind.span(range).label(self.label.map(remark))
    }

    fn range(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

pub(super) fn render(fault: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match fault.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(remark(&fault.message)).id(fault.code));
    let mut marks = marks_of(fault);
    while let Some(&first) = marks.first() {
        let source = sources.get(first.span.source);
        group = match whole_lines(&source.text, first.range()) {
            Some(window) => group.element(shared_window(source, window, &mut marks)),
            None => cut_window(group, source, marks.remove(0)),
        };
    }
    let group = group.elements(fault.hint.as_deref().map(|hint| Level::HELP.message(remark(hint))));
    let text = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
    // A cut window has no path of its own, for which the renderer leaves an empty heading.
    let is_empty_heading =
        |line: &str| line.trim_end_matches("\u{1b}[0m").ends_with("::: ") && !line.contains('|');
    text.lines().filter(|line| !is_empty_heading(line)).collect::<Vec<_>>().join("\n")
}

/// The fault's own place first. A label on that very place becomes its label.
fn marks_of(fault: &Diagnostic) -> Vec<Mark<'_>> {
    let own = fault.labels.iter().position(|(span, _)| Some(*span) == fault.span);
    let label = own.map(|index| fault.labels[index].1.as_str());
    let primary = fault.span.map(|span| Mark { span, kind: AnnotationKind::Primary, label });
    let others = fault.labels.iter().enumerate().filter(|(index, _)| Some(*index) != own);
    let others = others.map(|(_, (span, text))| Mark {
        span: *span,
        kind: AnnotationKind::Context,
        label: Some(text),
    });
    primary.into_iter().chain(others).collect()
}

/// `range` widened to whole lines, unless that is more than a window.
fn whole_lines(text: &str, range: Range<usize>) -> Option<Range<usize>> {
    let before = text.as_bytes()[..range.start]
        .iter()
        .rev()
        .take(WINDOW + 1)
        .take_while(|&&byte| byte != b'\n');
    let after =
        text.as_bytes()[range.end..].iter().take(WINDOW + 1).take_while(|&&byte| byte != b'\n');
    Some(range.start - before.count()..range.end + after.count())
        .filter(|lines| lines.len() <= WINDOW)
}

/// Takes the first mark, which lies in `window`, and all those to which the window can be
/// stretched.
fn shared_window<'a>(
    source: &'a Source,
    mut window: Range<usize>,
    marks: &mut Vec<Mark>,
) -> Snippet<'a, Annotation<'a>> {
    let id = marks[0].span.source;
    let mut stretches_to = |range: Range<usize>| {
        let both = window.start.min(range.start)..window.end.max(range.end);
        let Some(wider) = whole_lines(&source.text, both) else { return false };
        window = wider;
        true
    };
    let shown: Vec<_> =
        marks.extract_if(.., |mark| mark.span.source == id && stretches_to(mark.range())).collect();
    let relative = |mark: &Mark| {
        mark.annotation(mark.range().start - window.start..mark.range().end - window.start)
    };
    Snippet::source(&source.text[window.clone()])
        .path(&source.name)
        .line_start(source.line_and_column(window.start as u32).0)
        .annotations(shown.iter().map(relative))
}

fn cut_window<'a>(group: Group<'a>, source: &'a Source, mark: Mark) -> Group<'a> {
    let text = source.text.as_str();
    let start = mark.range().start;
    let before = &text[text.ceil_char_boundary(start.saturating_sub(CONTEXT))..start];
    let rest = &text[start..text.floor_char_boundary(start + 2 * CONTEXT)];
    let before = before.rsplit('\n').next().unwrap_or("");
    let rest = rest.split('\n').next().unwrap_or("");
    let left = if text[..start - before.len()].ends_with(|c| c != '\n') { CUT } else { "" };
    let right = if text[start + rest.len()..].starts_with(|c| c != '\n') { CUT } else { "" };
    let at = left.len() + before.len();
    let marked = mark.annotation(at..at + mark.range().len().min(rest.len()));
    let (line, column) = source.line_and_column(mark.span.start);
    group.element(Origin::path(&source.name).line(line).char_column(column)).element(
        Snippet::source(format!("{left}{before}{rest}{right}")).line_start(line).annotation(marked),
    )
}

/// `text` at a readable length, with no character that a terminal would obey.
fn remark(text: &str) -> String {
    let mut characters =
        text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c });
    let shown: String = characters.by_ref().take(REMARK).collect();
    if characters.next().is_some() { shown + CUT } else { shown }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn rendered(text: &str, at: Range<usize>, labels: &[(Range<usize>, &str)]) -> String {
        let mut sources = Sources::default();
        let source = sources.add("a.dod".into(), text.into());
        let span = |range: &Range<usize>| Span {
            source,
            start: range.start as u32,
            end: range.end as u32,
        };
        let fault = Diagnostic::error("code", span(&at), "wrong").hint("mend it");
        render(
            &labels.iter().fold(fault, |fault, (at, text)| fault.label(span(at), *text)),
            &sources,
            false,
        )
    }

    #[test]
    fn shows_the_lines_with_their_labels() {
        let text =
            rendered("first.\np(a).\nq(b).\n", 15..16, &[(9..10, "there"), (15..16, "here")]);
        let expected = "\
error[code]: wrong
 --> a.dod:3:3
  |
2 | p(a).
  |   - there
3 | q(b).
  |   ^ here
  |
  = help: mend it";
        assert_eq!(text, expected);
    }

    #[test]
    fn cuts_a_long_line_and_keeps_its_column() {
        let line = format!("a.\n{}oops{}", "é,".repeat(500_000), ",é".repeat(500_000));
        let text = rendered(&line, 1_500_003..1_500_007, &[(3..line.len(), &line)]);
        assert!(!text.contains("::: \n"), "{text}");
        assert!(text.len() < 3000, "{}", text.len());
        assert!(
            text.contains("a.dod:2:1000001")
                && text.contains("é,oops,é")
                && text.contains(" ^^^^\n"),
            "{text}"
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_places_render_briefly(
            pieces in prop::collection::vec(("[a é字\u{301}\t\r\n\u{1b}]{0,5}", prop_oneof![3 => 1..3usize, 1 => 1..900usize]), 0..6),
            ends in prop::array::uniform4(0.0..1.1f64),
        ) {
            let text: String = pieces.iter().map(|(piece, times)| piece.repeat(*times)).collect();
            let [a, b, c, d] = ends.map(|share| text.floor_char_boundary((share * text.len() as f64) as usize));
            let shown = rendered(&text, a.min(b)..a.max(b), &[(c.min(d)..c.max(d), "label")]);
            prop_assert!(shown.len() < 5 * WINDOW && shown.contains("a.dod") && !shown.contains('\u{1b}'), "{shown}");
        }
    }
}
