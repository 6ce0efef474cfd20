//! Trees as lines of text. A tree is given as the level of each of its nodes, parents before their
//! children.

use unicode_width::UnicodeWidthStr;

/// Deeper nodes are not indented further but say their level, so that the text grows in step with
/// the tree.
const MOST_LEVELS: usize = 20;
/// What follows a longer text is not lined up with the rest.
const MOST_ALIGNED: usize = 64;

/// What stands before each node.
pub fn guides(levels: &[usize]) -> Vec<String> {
    // Going backwards, whether a later node at each level has the same parent.
    let mut goes_on = [false; MOST_LEVELS + 1];
    let guide = |&level: &usize| {
        let above = goes_on[1..level.clamp(1, MOST_LEVELS + 1)].iter();
        let mut guide: String = above.map(|&goes_on| if goes_on { "│ " } else { "  " }).collect();
        if level > MOST_LEVELS {
            return format!("{guide}[{level}] ");
        }
        if level > 0 {
            guide += if goes_on[level] { "├ " } else { "└ " };
        }
        goes_on[level] = true;
        goes_on[level + 1..].fill(false);
        guide
    };
    let mut guides: Vec<String> = levels.iter().rev().map(guide).collect();
    guides.reverse();
    guides
}

/// Rows as lines, with their columns lined up.
pub fn table<const N: usize>(rows: &[[String; N]]) -> impl Iterator<Item = String> {
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].width())
            .filter(|&width| width <= MOST_ALIGNED)
            .max()
            .unwrap_or(0)
    });
    rows.iter().map(move |row| {
        let pad = |(text, width): (&String, usize)| {
            format!("{text}{:1$}", "", width.saturating_sub(text.width()) + 2)
        };
        row.iter().zip(widths).map(pad).collect::<String>().trim_end().to_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guides_join_children_to_their_parents() {
        assert_eq!(
            guides(&[0, 1, 2, 2, 1, 2, 0, 1]),
            ["", "├ ", "│ ├ ", "│ └ ", "└ ", "  └ ", "", "└ "]
        );
    }

    #[test]
    fn a_deep_node_says_its_level() {
        let guides = guides(&Vec::from_iter(0..1000));
        assert_eq!(guides[999], format!("{}[999] ", "  ".repeat(MOST_LEVELS)));
    }
}
