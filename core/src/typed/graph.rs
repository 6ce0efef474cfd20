//! Strongly connected components, by Tarjan's algorithm.

use crate::nested::descend;

/// The components of the graph in which node `n` points to `edges[n]`. Each is sorted, and comes after those
/// that it points to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search { edges, heights: vec![None; edges.len()], open: Vec::new(), components: Vec::new() };
    for node in 0..edges.len() {
        search.visit(node);
    }
    search.components
}

struct Search<'a> {
    edges: &'a [Vec<usize>],
    /// A visited node's place in `open`, or `usize::MAX` once its component is complete.
    heights: Vec<Option<usize>>,
    open: Vec<usize>,
    components: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Returns the lowest place in `open` that was reached.
    fn visit(&mut self, node: usize) -> usize {
        if let Some(height) = self.heights[node] {
            return height;
        }
        let height = self.open.len();
        self.heights[node] = Some(height);
        self.open.push(node);
        let lowest = self.edges[node].iter().map(|&next| descend(|| self.visit(next))).fold(height, usize::min);
        if lowest == height {
            let mut component = self.open.split_off(height);
            component.sort_unstable();
            component.iter().for_each(|&member| self.heights[member] = Some(usize::MAX));
            self.components.push(component);
        }
        lowest
    }
}
