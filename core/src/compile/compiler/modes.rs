//! What a caller promises about the arguments of a predicate, and which such promises get a
//! procedure of their own.
//!
//! ```text
//! member(X, Pairs)        with X new: the first argument is fresh
//! member(Key-V, Pairs)    with V new: the first argument is a template `-/2`, whose second
//!                         field is fresh
//! ```

use super::Compiler;
use crate::code::{Cell, Reg};
use crate::ir::PredicateId;

/// The most sets of fresh arguments that one predicate is compiled for.
const MOST_VARIANTS: usize = 6;
/// The most further variants with a template. They are counted apart, so that they never take the
/// place of a variant for fresh arguments.
const MOST_TEMPLATES: usize = 4;
/// The most clauses that those further variants may have together.
const MOST_TEMPLATE_CLAUSES: usize = 32;

/// A structure that is passed to be filled in. Some of its fields are unbound variables that
/// nothing else leads to, not even another field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Template {
    /// Its functor.
    pub key: Cell,
    /// A bit for each fresh field.
    pub fresh: u32,
}

impl Template {
    pub fn is_fresh(self, field: u32) -> bool {
        has_bit(self.fresh, field)
    }
}

/// What a variant of a predicate may rely on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mode {
    /// A bit for each fresh argument.
    pub fresh: u32,
    /// An argument that is a template.
    pub template: Option<(Reg, Template)>,
}

impl Mode {
    pub fn is_fresh(self, argument: Reg) -> bool {
        has_bit(self.fresh, argument)
    }

    /// Whether a call in this mode keeps all the promises of `other`.
    fn implies(self, other: Mode) -> bool {
        let has_template = match (self.template, other.template) {
            (_, None) => true,
            (None, Some(_)) => false,
            (Some((here, given)), Some((there, needed))) => {
                here == there && given.key == needed.key && needed.fresh & !given.fresh == 0
            }
        };
        has_template && other.fresh & !self.fresh == 0
    }

    /// The numbers of fresh arguments and of fresh fields. The more there are, the more is saved.
    fn strength(self) -> (u32, u32) {
        let fields = self.template.map_or(0, |(_, template)| template.fresh);
        (self.fresh.count_ones(), fields.count_ones())
    }
}

fn has_bit(mask: u32, bit: u32) -> bool {
    mask.checked_shr(bit).unwrap_or(0) & 1 == 1
}

impl Compiler<'_> {
    /// How much of a call's mode the callee is compiled to rely on. That is all of it, unless the
    /// predicate has too many variants already. Then it is the strongest known mode that follows
    /// from it.
    pub fn variant(&mut self, predicate: PredicateId, mode: Mode) -> Mode {
        let clauses = self.query.predicate(predicate, self.definitions).clauses.len();
        let known = self.variants.entry(predicate).or_default();
        if known.contains(&mode) {
            return mode;
        }
        let templates = known.iter().filter(|known| known.template.is_some()).count();
        let has_room =
            templates < MOST_TEMPLATES && (templates + 1) * clauses <= MOST_TEMPLATE_CLAUSES;
        if mode.template.is_some() && has_room {
            known.push(mode);
            return mode;
        }
        let plain = Mode { template: None, ..mode };
        if !known.contains(&plain) && known.len() - templates < MOST_VARIANTS {
            known.push(plain);
        }
        let usable = known.iter().copied().filter(|&known| mode.implies(known));
        usable.max_by_key(|known| known.strength()).unwrap_or_default()
    }
}
