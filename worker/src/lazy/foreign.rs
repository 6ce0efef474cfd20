//! Calls a function of the host. Terms pass both ways packed, so the host never sees a heap.

use crate::Ending;
use crate::Machine;
use crate::builtins::Abrupt;
use dodona_core::IBig;
use dodona_core::code::{Cell, Tag};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::ir::host::HostFunction;
use dodona_core::ir::{TypeId, TypeName};
use dodona_core::syntax::packed::{Decoder, Encoder};
use dodona_core::syntax::{Name, Shape};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

impl Machine {
    /// Calls the host's function with this number. `tuple` holds its type parameters and then its
    /// arguments, in normal form.
    pub(crate) fn call_host(&mut self, number: usize, tuple: Cell) -> Result<Cell, Abrupt> {
        let image = self.image.clone();
        let host = &image.program.definitions.hosts[number];
        let fault = |what: &str, hint: Option<&str>| {
            let message = format!("the host's function `{}` {what}", image.symbols.text(host.name));
            let error = Diagnostic::error("host-function", host.span, message);
            Abrupt::End(Box::new(Ending::Error(hint.into_iter().fold(error, Diagnostic::hint))))
        };
        if !self.is_known(tuple, true) {
            let hint =
                "it runs forward only: give its arguments values before its result is needed";
            return Err(fault("was given an argument with an unbound variable in it", Some(hint)));
        }
        let mut encoder = Encoder::default();
        let mut arguments = Vec::new();
        for &argument in &self.heap[self.heap.fields(tuple)][host.parameters as usize..] {
            let room = (image.memory / 4).saturating_sub(arguments.len());
            encoder
                .encode(&self.terms(), argument, room, &mut arguments)
                .map_err(|_| Abrupt::TOO_LARGE)?;
        }
        let started = Instant::now();
        let outcome =
            catch_unwind(AssertUnwindSafe(|| (host.callback)(&arguments, &image.symbols)));
        // A slow function must not make a turn long, or limits and other threads would wait for it.
        self.spend(started.elapsed().as_nanos().min(u32::MAX.into()) as usize);
        match outcome {
            Ok(Ok(result)) if result.len() > image.memory / 4 => Err(Abrupt::TOO_LARGE),
            Ok(Ok(result)) => self
                .unpack(&result, host, tuple)
                .map_err(|what| fault(&format!("gave {what}"), None)),
            Ok(Err(message)) => Err(fault(&format!("failed: {message}"), None)),
            Err(panic) => {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref().copied());
                Err(fault(&format!("panicked: {}", text.unwrap_or("no message")), None))
            }
        }
    }

    /// Builds a result, or says what is wrong with it. The rest of the machine relies on types, so
    /// they are checked.
    fn unpack(&mut self, bytes: &[u8], host: &HostFunction, types: Cell) -> Result<Cell, String> {
        let root = self.new_variable();
        let mut shapes = Decoder::new(bytes);
        let mut slots = vec![(root.index(), self.instantiate(&host.result, Some(types)))];
        while let Some((slot, of_type)) = slots.pop() {
            let term = match shapes.next() {
                Some(Shape::Small(value)) => self.new_integer(&IBig::from(value)),
                Some(Shape::Big(value)) => self.new_integer(&value),
                Some(Shape::Named(name, arity))
                    if slots.len() + arity as usize <= shapes.rest().len() =>
                {
                    self.new_layer(name, arity)?
                }
                Some(Shape::Variable(_)) => {
                    return Err("a variable, where its result must be ground".to_owned());
                }
                Some(Shape::Float(value)) => {
                    return Err(format!("the float {value:?}, and there is no such type"));
                }
                Some(Shape::Named(..)) | None => return Err("a term that is cut short".to_owned()),
            };
            self.heap[slot] = term;
            self.expect_type(term, of_type, &mut slots)?;
        }
        self.spend(4 * bytes.len());
        Ok(self.deref(root))
    }

    /// An atom, or a term whose arguments are yet to be filled in.
    fn new_layer(&mut self, name: Name, arity: u32) -> Result<Cell, String> {
        let symbols = &self.image.symbols;
        let name = match name {
            Name::Made(text) if arity == 0 => return Ok(self.new_atom(&text)),
            Name::Made(text) => {
                symbols.find(&text).ok_or(format!("`{text}/{arity}`, which is no constructor"))?
            }
            Name::Known(name) if name.0 < symbols.count() => name,
            Name::Known(_) => return Err("a name of another program".to_owned()),
        };
        Ok(self.new_term(Cell::functor(name, arity.min(Cell::MAX_ARITY))))
    }

    /// Checks a term's outermost layer, and adds the heap slots of its arguments, with their types,
    /// last first.
    fn expect_type(
        &mut self,
        term: Cell,
        of_type: Cell,
        slots: &mut Vec<(usize, Cell)>,
    ) -> Result<(), String> {
        let program = self.image.program.clone();
        let key = self.heap.key(term);
        let is_compound = term.is(Tag::List) || term.is(Tag::Struct) && key.blob().is_none();
        let wanted = match TypeName::of_header(self.heap.key(of_type)) {
            TypeName::Undetermined => {
                slots.extend(
                    self.heap
                        .fields(term)
                        .rev()
                        .filter(|_| is_compound)
                        .map(|slot| (slot, of_type)),
                );
                return Ok(());
            }
            TypeName::Int if self.heap.is_integer(term) => return Ok(()),
            TypeName::Atom if !is_compound && !self.heap.is_integer(term) => return Ok(()),
            TypeName::Int => "int",
            TypeName::Atom => "atom",
            TypeName::Function => "=>>",
            TypeName::Data(TypeId(id)) => {
                let data = &program.definitions.types[id as usize];
                if let Some(constructor) =
                    data.constructors.iter().find(|constructor| constructor.key() == key)
                {
                    for (slot, field) in self.heap.fields(term).zip(&constructor.fields).rev() {
                        slots.push((slot, self.instantiate(field, Some(of_type))));
                    }
                    return Ok(());
                }
                program.symbols.text(data.name)
            }
        };
        Err(format!("`{}` where its type has `{wanted}`", self.shown(term, true)))
    }
}
