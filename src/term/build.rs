//! The ways to build a [`Term`]. Each takes time in step with the number of its direct parts, which
//! it shares.

use super::{Repr, Term};
use dodona_core::IBig;
use std::sync::Arc;

impl Term {
    /// A name without arguments. Any text will do: it is never parsed.
    pub fn atom(name: &str) -> Term {
        Term(Repr::Named(Arc::new((name.into(), Default::default()))))
    }

    /// A name with arguments.
    pub fn compound(name: &str, arguments: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        Term(Repr::Named(Arc::new((name.into(), arguments.into_iter().map(Into::into).collect()))))
    }

    /// A list that ends in `[]`.
    pub fn list(items: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        Term::list_onto(items, Term::atom("[]"))
    }

    /// `[Item, ... | Tail]`.
    pub fn list_onto(items: impl IntoIterator<Item = impl Into<Term>>, tail: Term) -> Term {
        let mut parts: Vec<Term> = items.into_iter().map(Into::into).collect();
        if parts.is_empty() {
            return tail;
        }
        parts.push(tail);
        Term(Repr::List(Arc::new(parts.into())))
    }

    /// An unbound variable. Those of one number are the same.
    pub fn variable(number: u64) -> Term {
        Term(Repr::Variable(number))
    }
}

impl From<IBig> for Term {
    fn from(value: IBig) -> Term {
        Term(i64::try_from(&value).map_or_else(|_| Repr::Big(Arc::new(value)), Repr::Small))
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Term {
            fn from(value: $integer) -> Term {
                IBig::from(value).into()
            }
        }
    )*};
}

from_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term(Repr::Float(value))
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::atom(if value { "true" } else { "false" })
    }
}

impl From<&str> for Term {
    fn from(name: &str) -> Term {
        Term::atom(name)
    }
}

impl From<String> for Term {
    fn from(name: String) -> Term {
        Term::atom(&name)
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Term {
        Term::list(items)
    }
}
