//! Draws a tree that grows to the right, with a line of the picture for each row, so that no two
//! texts collide.
//!
//! A row's mark stands in the column of its depth. Only depths that occur have columns, and one has
//! several if a child is no deeper than its parent. Bands are stripes behind them. All style is in
//! attributes, which any page may show.

use super::{Mark, Row, SearchTree};
use dodona_worker::Outcome;
use std::collections::BTreeSet;
use unicode_width::UnicodeWidthStr;

const MARGIN: usize = 20;
const LINE: usize = 22;
const COLUMN: usize = 24;
/// Where the columns and the rows begin.
const LEFT: usize = MARGIN + 56;
const TOP: usize = MARGIN + 4 * LINE;
/// The greatest width of a character in the 13-pixel font.
const CHARACTER: usize = 8;
/// The greatest width of a digit in the ruler's 10-pixel font.
const DIGIT: usize = 7;

const INK: &str = "#1c2430";
const FAINT: &str = "#5f6b7a";
const EDGE: &str = "#a3adba";
const GREEN: &str = "#0f7a3d";
const RED: &str = "#c02a2a";
const AMBER: &str = "#a35c00";
const BLUE: &str = "#2457b3";
const STRIPES: [&str; 2] = ["#eef3fa", "#f9f6ec"];

const LEGEND: [(Mark, &str); 8] = [
    (Mark::Branch(Outcome::Fork), "choice"),
    (Mark::Branch(Outcome::Answer), "answer"),
    (Mark::Branch(Outcome::Failure), "failure"),
    (Mark::Branch(Outcome::CutOff), "cut off by depth"),
    (Mark::Folded, "folded subtree"),
    (Mark::Branch(Outcome::Collected), "solution for findall or class"),
    (Mark::Branch(Outcome::Error), "error"),
    (Mark::Branch(Outcome::Open), "unfinished"),
];
/// So many entries of the legend are always shown, and the others only if the picture has them.
const ALWAYS_IN_LEGEND: usize = 5;

#[derive(Default)]
struct Canvas {
    body: String,
    width: usize,
}

impl Canvas {
    /// Writes pieces of text in their colours on the line whose middle is `y`. Returns where they
    /// end.
    fn text(&mut self, x: usize, y: usize, attributes: &str, pieces: &[(&str, &str)]) -> usize {
        let pieces = pieces.iter().filter(|(text, _)| !text.is_empty());
        let spans: Vec<_> = pieces
            .clone()
            .map(|(text, colour)| format!(r#"<tspan fill="{colour}">{}</tspan>"#, escaped(text)))
            .collect();
        let baseline = y + 4;
        let spans = spans.concat();
        self.body += &format!(
            "<text x=\"{x}\" y=\"{baseline}\" xml:space=\"preserve\"{attributes}>{spans}</text>\n"
        );
        let end = x + (pieces.map(|(text, _)| text.width()).sum::<usize>() + 2) * CHARACTER;
        self.width = self.width.max(end);
        end
    }

    fn mark(&mut self, x: usize, y: usize, mark: Mark, colour: &str) {
        let (path, is_filled) = match mark {
            Mark::Branch(Outcome::Fork) => ("m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", true),
            Mark::Branch(Outcome::Answer) => ("m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0", true),
            Mark::Branch(Outcome::Collected) => ("m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", false),
            Mark::Branch(Outcome::Failure) => ("m-4-4l8 8m0-8l-8 8", false),
            Mark::Branch(Outcome::CutOff) => ("m-1-6v12m5-12v12", false),
            Mark::Branch(Outcome::Error) => ("m0-6l6 6l-6 6l-6-6z", true),
            Mark::Branch(Outcome::Open) => ("m-4-4h8v8h-8z", false),
            Mark::Folded => ("m-5 0l11-6v12z", false),
        };
        let fill = if is_filled { colour } else { "#fff" };
        self.body += &format!(
            "<path d=\"M{x} {y}{path}\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
        );
    }
}

fn colour(mark: Mark) -> &'static str {
    match mark {
        Mark::Branch(Outcome::Answer) => GREEN,
        Mark::Branch(Outcome::Failure | Outcome::Error) => RED,
        Mark::Branch(Outcome::CutOff) => AMBER,
        Mark::Branch(Outcome::Fork | Outcome::Open) => FAINT,
        Mark::Branch(Outcome::Collected) | Mark::Folded => BLUE,
    }
}

/// Text as XML's character data, which cannot hold most control characters even as references.
fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

/// Each row's parent and column, and each column's depth.
fn lay_out(rows: &[Row]) -> (Vec<(usize, usize)>, Vec<u64>) {
    let mut ancestors = Vec::new();
    let mut parents = Vec::new();
    let mut keys = Vec::<(u64, usize)>::new();
    for (index, row) in rows.iter().enumerate() {
        ancestors.truncate(row.level);
        let above = ancestors
            .last()
            .map(|&parent: &usize| keys[parent])
            .filter(|&(depth, _)| depth >= row.depth);
        keys.push(above.map_or((row.depth, 0), |(depth, offset)| (depth, offset + 1)));
        parents.push(ancestors.last().copied().unwrap_or(0));
        ancestors.push(index);
    }
    let columns = Vec::from_iter(BTreeSet::from_iter(keys.iter().copied()));
    let places = parents
        .into_iter()
        .zip(keys.iter().map(|key| columns.partition_point(|column| column < key)));
    (places.collect(), columns.iter().map(|&(depth, _)| depth).collect())
}

fn x_of(column: usize) -> usize {
    LEFT + column * COLUMN + COLUMN / 2
}

fn y_of(row: usize) -> usize {
    TOP + row * LINE
}

pub fn draw(tree: &SearchTree) -> String {
    let mut canvas = Canvas::default();
    let (places, depths) = lay_out(&tree.rows);
    let title = format!("?- {}", tree.query);
    canvas.text(MARGIN, MARGIN + LINE / 4, r#" font-weight="bold""#, &[(&title, INK)]);
    draw_ruler(&mut canvas, tree, &depths);

    // Green edges come last, as siblings share their first stretch.
    let mut edges: Vec<_> = places.iter().enumerate().skip(1).collect();
    edges.sort_by_key(|&(index, _)| tree.rows[index].leads_to_answer);
    for (index, &(parent, column)) in edges {
        let (colour, width) = if tree.rows[index].leads_to_answer { (GREEN, 2) } else { (EDGE, 1) };
        let path = format!(
            "M{} {}V{}q0 6 6 6H{}",
            x_of(places[parent].1),
            y_of(parent),
            y_of(index) - 6,
            x_of(column)
        );
        canvas.body += &format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n"
        );
    }
    for (index, (row, &(_, column))) in tree.rows.iter().zip(&places).enumerate() {
        let x = x_of(column);
        let y = y_of(index);
        canvas.mark(x, y, row.mark, if row.leads_to_answer { GREEN } else { colour(row.mark) });
        let gap = if row.place.is_empty() { "" } else { "  " };
        let mut pieces = vec![(&*row.label, INK), (gap, INK), (&row.place, FAINT), ("  ", INK)];
        let tint = |outcome: Option<Outcome>| {
            outcome.map_or(BLUE, |outcome| colour(Mark::Branch(outcome)))
        };
        pieces.extend(row.result.iter().map(|(text, outcome)| (&**text, tint(*outcome))));
        canvas.text(x + 14, y, "", &pieces);
    }

    let mut x = MARGIN + 6;
    let mut y = y_of(tree.rows.len()) + LINE / 2;
    for (index, (mark, meaning)) in LEGEND.into_iter().enumerate() {
        if index < ALWAYS_IN_LEGEND || tree.rows.iter().any(|row| row.mark == mark) {
            canvas.mark(x, y, mark, colour(mark));
            x = canvas.text(x + 14, y, "", &[(meaning, FAINT)]) + CHARACTER;
        }
    }
    canvas.body +=
        &format!("<path d=\"M{} {y}h14\" stroke=\"{GREEN}\" stroke-width=\"2\"/>\n", x - 7);
    canvas.text(x + 14, y, "", &[("way to an answer", FAINT)]);
    y += LINE / 2;
    let summary = tree.summary();
    for (index, line) in summary.iter().enumerate() {
        y += LINE - 3;
        canvas.text(MARGIN, y, "", &[(line, if index < 2 { INK } else { FAINT })]);
    }
    let width = canvas.width;
    let height = y + MARGIN;
    let title = escaped(&title);
    let gist = escaped(&summary[..2].join(" "));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" font-size=\"13\" \
         font-family=\"ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace\">\n\
         <title>The search tree of {title}</title>\n<desc>{gist}</desc>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
        canvas.body
    )
}

/// The depths above their columns, and above those the bands.
fn draw_ruler(canvas: &mut Canvas, tree: &SearchTree, depths: &[u64]) {
    const SMALL: &str = r#" font-size="10" text-anchor="middle""#;
    let depth_line = TOP - LINE;
    let band_line = TOP - 2 * LINE + 4;
    let columns_within = |depth: u64| depths.partition_point(|&column| column <= depth);
    let stripes = tree.bands.iter().enumerate().map(|(index, band)| {
        (index + 1, band.from.checked_sub(1).map_or(0, columns_within)..columns_within(band.to))
    });
    for ((number, columns), fill) in
        stripes.filter(|(_, columns)| !columns.is_empty()).zip(STRIPES.iter().cycle())
    {
        let x = LEFT + columns.start * COLUMN;
        let y = band_line - LINE / 2;
        let width = columns.len() * COLUMN;
        let height = y_of(tree.rows.len()) - LINE / 2 - y;
        canvas.body += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{fill}\"/>\n"
        );
        canvas.text(x + width / 2, band_line, SMALL, &[(&number.to_string(), INK)]);
    }
    if !tree.bands.is_empty() {
        canvas.text(MARGIN, band_line, "", &[("band", FAINT)]);
    }
    canvas.text(MARGIN, depth_line, "", &[("depth", FAINT)]);
    let mut free_from = 0;
    for (column, &depth) in depths.iter().enumerate() {
        let text = depth.to_string();
        let x = x_of(column);
        let half = text.len() * DIGIT / 2;
        if (column == 0 || depths[column - 1] < depth) && x >= free_from + half {
            canvas.text(x, depth_line, SMALL, &[(&text, FAINT)]);
            free_from = x + half;
        }
    }
}
