//! Functions of the host: closures over [`Term`]s, as callbacks over the packed terms that a worker
//! has.

use crate::Term;
use crate::term::{Forest, View};
use dodona_core::ir::host::Callback;
use dodona_core::symbols::Symbols;
use dodona_core::syntax::packed;
use std::cell::Cell;
use std::sync::Arc;

/// Why a function of the host failed. Any error converts to it with `?`, and any text with
/// `into()`.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

thread_local! {
    static IS_CALLING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this is a pool's thread that is running a host function. If it waited for a search on
/// that pool, it could be waiting for itself.
pub(crate) fn is_calling() -> bool {
    IS_CALLING.get()
}

/// Sets [`IS_CALLING`] until it is dropped, which a panic also does.
struct Calling;

impl Calling {
    fn begin() -> Self {
        IS_CALLING.set(true);
        Calling
    }
}

impl Drop for Calling {
    fn drop(&mut self) {
        IS_CALLING.set(false);
    }
}

pub(crate) fn callback<T: Into<Term>>(
    function: impl Fn(&[Term]) -> Result<T, HostError> + Send + Sync + 'static,
) -> Callback {
    Arc::new(move |arguments: &[u8], symbols: &Symbols| {
        let _calling = Calling::begin();
        let result: Term = function(&Forest::detach(arguments, symbols))
            .map_err(|error| error.to_string())?
            .into();
        let mut bytes = Vec::new();
        let packing = packed::Encoder::default().encode(
            &View::new(symbols),
            result.cursor(),
            usize::MAX,
            &mut bytes,
        );
        packing.expect("there is no limit");
        Ok(bytes)
    })
}
