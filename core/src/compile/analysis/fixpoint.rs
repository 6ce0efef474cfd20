//! The worklist that every analysis of functions iterates with.

/// For each function, those whose rules call it.
pub type Callers = Vec<Vec<usize>>;

/// Updates every function, and again the callers of each that has changed, until none does.
pub fn settle(callers: &Callers, mut update: impl FnMut(usize) -> bool) {
    let mut queue: std::collections::VecDeque<usize> = (0..callers.len()).collect();
    let mut queued = vec![true; callers.len()];
    while let Some(function) = queue.pop_front() {
        queued[function] = false;
        if update(function) {
            for &caller in &callers[function] {
                if !queued[caller] {
                    queued[caller] = true;
                    queue.push_back(caller);
                }
            }
        }
    }
}
