//! Strongly connected components, by the algorithm of Tarjan, "Depth-First Search and Linear Graph
//! Algorithms" (1972).

use crate::nested::descend;

/// The components of the graph in which node `n` points to `edges[n]`. Each is sorted, and comes
/// after those that it points to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search {
        edges,
        heights: vec![None; edges.len()],
        open: Vec::new(),
        components: Vec::new(),
    };
    for node in 0..edges.len() {
        search.visit(node);
    }
    search.components
}

struct Search<'a> {
    edges: &'a [Vec<usize>],
    /// A visited node's index in `open`, or `usize::MAX` once its component is complete.
    heights: Vec<Option<usize>>,
    /// The visited nodes whose component is not complete yet.
    open: Vec<usize>,
    components: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Returns the lowest index in `open` that can be reached from `node`.
    fn visit(&mut self, node: usize) -> usize {
        if let Some(height) = self.heights[node] {
            return height;
        }
        let height = self.open.len();
        self.heights[node] = Some(height);
        self.open.push(node);
        let mut lowest = height;
        for &next in &self.edges[node] {
            lowest = lowest.min(descend(|| self.visit(next)));
        }
        if lowest == height {
            let mut component = self.open.split_off(height);
            component.sort_unstable();
            for &member in component.iter() {
                self.heights[member] = Some(usize::MAX);
            }
            self.components.push(component);
        }
        lowest
    }
}
