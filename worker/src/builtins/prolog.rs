//! Prolog's deterministic built-in predicates. Those with several solutions are in the library,
//! over these.
//!
//! An atom that is made at run time and is not in the program's table lives on the heap, as a
//! [`Blob::Text`]; one that is in the table never does. So two atoms are equal just if they unify.
//!
//! [`Blob::Text`]: dodona_core::code::Blob::Text

use super::Fault;
use super::arithmetic::number::Number;
use super::order::Sorting;
use super::text::Unit;
use super::{Abrupt, Arguments, Outcome};
use crate::Ending;
use crate::Machine;
use dodona_core::code::Sorts;
use dodona_core::diagnostic::Diagnostic;
use dodona_core::ir::Builtin;
use dodona_core::syntax::WriteOptions;
use std::time::SystemTime;

impl Machine {
    #[inline(never)]
    pub(crate) fn prolog_builtin(&mut self, builtin: Builtin, arguments: &Arguments) -> Outcome {
        let outcome = self.run_prolog_builtin(builtin, arguments);
        self.end_claims(&outcome);
        outcome
    }

    #[inline(always)]
    fn run_prolog_builtin(&mut self, builtin: Builtin, arguments: &Arguments) -> Outcome {
        use Builtin::*;
        let first = arguments[0];
        let second = arguments[1];
        match builtin {
            Is => {
                let value = self.evaluate_number(second)?;
                let value = self.new_number(value);
                Ok(self.unify_output(arguments, 0, value))
            }
            Value => match self.evaluate_number(first) {
                Err(Abrupt::Fault(Fault::Type(..) | Fault::Instantiation)) => Ok(false),
                value => {
                    let value = self.new_number(value?);
                    Ok(self.unify_output(arguments, 1, value))
                }
            },
            Less | AtMost | Greater | AtLeast | ArithmeticEqual | ArithmeticUnequal => {
                let order = self.evaluate_number(first)?.compare(&self.evaluate_number(second)?);
                let accepts =
                    |order| builtin.relation().is_some_and(|relation| relation.accepts(order));
                Ok(order.map_or(builtin == ArithmeticUnequal, accepts))
            }
            Var | Nonvar | Atom | Number | Integer | Float | Atomic | Compound | Callable => {
                Ok(builtin.sorts().is_some_and(|sorts| sorts.includes(self.heap.sort(first))))
            }

            DepthLimited => Ok(self.image.code.uses.depth_limit),
            MayCatch if self.image.deepening => {
                let message = "`catch/3` is not offered under `deepening`: which error comes first depends on the order";
                let refusal =
                    Diagnostic::error("unsupported", None, message).hint("use --search depth");
                Err(Abrupt::End(Box::new(Ending::Error(refusal))))
            }
            MayCatch => Ok(true),
            Deepen => Err(Abrupt::Deepen(first.value() as u64)),
            Halt => Err(Abrupt::End(Box::new(Ending::Halt(self.small_integer(first)? as i32)))),
            GetTime => {
                let now = self.new_number(self::Number::Float(seconds_since_epoch()));
                Ok(self.unify_output(arguments, 0, now))
            }

            CopyTerm => self.copy_term(arguments),
            TermVariables => self.term_variables(arguments),
            Ground => Ok(self.is_ground(first)),
            Acyclic => Ok(!self.is_cyclic(first)),
            FiniteGoal => self.expect_finite_goal(first),
            UnifyChecked => Ok(self.unify_checked(first, second)),
            MakeList => self.make_list(arguments),

            Sort => self.sort_list(arguments, 0, Sorting { distinct: true, ..Sorting::default() }),
            MSort => self.sort_list(arguments, 0, Sorting::default()),
            KeySort => self.key_sort(arguments),
            SortOn => self.sort_on(arguments),

            AtomCodes => self.atom_list(arguments, Unit::Code),
            AtomChars => self.atom_list(arguments, Unit::Char),
            NumberCodes => self.number_list(arguments, Unit::Code),
            NumberChars => self.number_list(arguments, Unit::Char),
            CharCode => self.char_code(arguments),
            AtomLength => self.atom_length(arguments),
            UpcaseAtom => self.convert(arguments, str::to_uppercase),
            DowncaseAtom => self.convert(arguments, str::to_lowercase),
            Text if self.heap.sort(first) == Sorts::ATOM => {
                Ok(self.give_ground(arguments, 1, first))
            }
            Text => self.give_atom(arguments, 1, &String::from(self.text(first)?)),
            SplitString => self.split_string(arguments),
            Slice => self.slice(arguments),
            Occurrences => self.occurrences(arguments),
            Concat => self.concat(arguments),
            Join => self.join(arguments),
            Split => self.split_atom(arguments),
            ParseNumber => {
                let number = self
                    .parse_number(self.readable(&*self.text(first)?)?)
                    .map(|number| self.new_number(number));
                Ok(number.is_some_and(|number| self.unify_output(arguments, 1, number)))
            }
            ReadTerm => self.read_term(arguments),
            Cases => self.cases(arguments),
            InClass => self.in_class(first, second),

            Write => self.write_with(first, WriteOptions::WRITE, &Default::default()),
            Writeq => self.write_with(first, WriteOptions::WRITEQ, &Default::default()),
            WriteTerm => self.write_term(first, second),
            Newline => self.write_text(b"\n"),
            Format => self.format(first, second).and_then(|text| self.write_text(text.as_bytes())),
            FormatAtom => {
                self.format(first, second).and_then(|text| self.give_atom(arguments, 2, &text))
            }
            NameVariables => self.name_variables(arguments),
            Operators => self.list_operators(arguments),
            _ => unreachable!("{builtin:?} is an instruction, or is run by `run_builtin`"),
        }
    }
}

pub(super) fn seconds_since_epoch() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}
