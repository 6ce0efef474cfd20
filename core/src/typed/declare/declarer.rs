//! Enters a unit's types, constructors, functions and predicates into the scope.

use super::items::{Body, DataDeclaration, Head, Items, Signature, Statement, UnitExtras};
use super::scope::{Data, Entry, EntryId, Meaning, Origin, Scope};
use super::show;
use super::types::{Node, Scheme, Ty, Types};
use super::unknown::Suggester;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Constructor, DataType, Definitions, Function, FunctionId, Predicate, PredicateId, TypeId,
    TypeName,
};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, closed_list, spelled};
use crate::syntax::{Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// Enters the declarations of one unit. `directives` has the rest of its methods.
pub struct Declarer<'a> {
    pub scope: &'a mut Scope,
    pub definitions: &'a mut Definitions,
    pub symbols: &'a Symbols,
    pub types: &'a mut Types,
    pub suggester: &'a mut Suggester,
    /// Gains the modules, and the predicates that a query assumes, whose type parameters must be
    /// tied.
    pub specific: &'a mut Vec<(EntryId, Span)>,
    /// Gains the names and arities that are reported for having two meanings.
    pub disputed: &'a mut FxHashSet<(Atom, usize)>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// The type variables of one declaration.
#[derive(Default)]
struct Parameters {
    by_name: FxHashMap<Atom, Ty>,
    in_order: Vec<Ty>,
    /// In a declaration of constructors, the head that lists all the variables that may be used.
    fixed_by: Option<Span>,
}

impl Declarer<'_> {
    /// Declares all the items. Returns the clauses or rules of each new entry, in the entries'
    /// order.
    pub fn declare<'t>(
        &mut self,
        items: &Items<'t>,
        extras: &UnitExtras,
    ) -> Vec<Vec<Statement<'t>>> {
        self.scope.first_own = self.scope.entries.len();
        let mut places = FxHashMap::default();
        // Types may refer to each other, so all are named before any constructor is read.
        let mut new_types = Vec::new();
        for declaration in &items.data {
            if let Some(id) = self.name_type(declaration, &mut places) {
                new_types.push((id, declaration));
            }
        }
        for (id, declaration) in new_types {
            self.add_constructors(id, declaration);
        }
        for signature in &items.signatures {
            self.add_signature(signature);
        }
        for (declaration, callback) in extras.hosts.iter() {
            self.add_host(declaration, callback);
        }
        for section in items.modules.iter() {
            self.add_module(section.head);
        }
        let mut groups = Vec::new();
        for statement in &items.statements {
            if let Some(id) = self.owner(statement) {
                self.scope[id].traits.two_way |= matches!(statement.body, Body::Definition(_));
                groups.resize_with(self.scope.entries.len() - self.scope.first_own, Vec::new);
                groups[id.0 - self.scope.first_own].push(*statement);
            }
        }
        self.add_assumed(items, extras.queries);
        for &predicate in items.reordered.iter() {
            self.reorder(predicate);
        }
        groups.resize_with(self.scope.entries.len() - self.scope.first_own, Vec::new);
        groups
    }

    /// Makes a type's name known, unless the declaration adds nothing.
    fn name_type(
        &mut self,
        data: &DataDeclaration,
        places: &mut FxHashMap<(Atom, usize), Span>,
    ) -> Option<TypeId> {
        let Head { name, arguments, span } = data.head;
        if self.restates(data) {
            return None;
        }
        if let Some(first) = places.insert((name, arguments.len()), span) {
            let message = format!("the type `{}` is declared twice", self.symbols.text(name));
            self.diagnostics.push(
                Diagnostic::error("duplicate-declaration", span, message)
                    .label(first, "first declared here")
                    .hint("list all of a type's constructors in one declaration"),
            );
            self.scope
                .doubts
                .names
                .extend(data.constructors.iter().map(|constructor| constructor.name));
            return None;
        }
        let id = TypeId(self.scope.data.len() as u32);
        self.scope.add_type(name, arguments.len(), TypeName::Data(id));
        self.scope.data.push(Data { name, constructors: Vec::new() });
        self.definitions.types.push(DataType {
            name,
            arity: arguments.len() as u32,
            constructors: Vec::new(),
        });
        Some(id)
    }

    /// Whether a declaration only repeats one of the library's. The library's type then stays in
    /// use, so that its functions still apply.
    fn restates(&mut self, data: &DataDeclaration) -> bool {
        let Some(TypeName::Data(id)) =
            self.scope.find_type(data.head.name, data.head.arguments.len())
        else {
            return false;
        };
        let known = self.scope.constructors(id).to_vec();
        let reported = self.diagnostics.len();
        let (mut parameters, result) = self.type_head(id, data.head);
        let same = known.len() == data.constructors.len()
            && known.into_iter().all(|entry| {
                data.constructors.iter().any(|constructor| {
                    let mut signature = self.read_types(constructor.arguments, &mut parameters);
                    signature.push(result);
                    let scheme = self.types.generalise(&parameters.in_order, &signature);
                    constructor.name == self.scope[entry].name
                        && scheme.same_as(&self.scope[entry].scheme)
                })
            });
        self.diagnostics.truncate(reported);
        same
    }

    /// The parameters of a type that is being declared, and the type applied to them.
    fn type_head(&mut self, id: TypeId, head: Head) -> (Parameters, Ty) {
        let mut parameters = Parameters::default();
        for argument in head.arguments {
            match argument.kind {
                TermKind::Variable(name) if !parameters.by_name.contains_key(&name) => {
                    self.type_variable(name, argument.span, &mut parameters);
                }
                _ => {
                    self.diagnostics.push(
                        Diagnostic::error(
                            "malformed",
                            argument.span,
                            "a type's parameters must be distinct variables",
                        )
                        .hint("the form is `constructors pair(A, B) => pair(A, B).`"),
                    );
                    parameters.in_order.push(self.types.fresh());
                }
            }
        }
        parameters.fixed_by = Some(head.span);
        let result = self.types.named(TypeName::Data(id), parameters.in_order.iter().copied());
        (parameters, result)
    }

    fn add_constructors(&mut self, id: TypeId, data: &DataDeclaration) {
        let (mut parameters, result) = self.type_head(id, data.head);
        for &head in &data.constructors {
            let mut signature = self.read_types(head.arguments, &mut parameters);
            if self.is_taken(head, "constructor") {
                continue;
            }
            let fields =
                signature.iter().map(|&ty| self.types.field(ty, &parameters.in_order)).collect();
            self.definitions.types[id.0 as usize]
                .constructors
                .push(Constructor { name: head.name, fields });
            signature.push(result);
            let scheme = self.types.generalise(&parameters.in_order, &signature);
            let meaning = Meaning::Constructor(id, self.scope.constructors(id).len() as u32);
            let origin = declared(head, Some(data.head.span));
            let entry = self.scope.add(Entry::new(
                head.name,
                head.arguments.len(),
                meaning,
                origin,
                scheme,
            ));
            self.scope.data[id.0 as usize].constructors.push(entry);
        }
    }

    /// The type variables of a declaration, and the types of its arguments and result.
    pub fn signature(&mut self, &Signature { head, result }: &Signature) -> (Vec<Ty>, Vec<Ty>) {
        let mut parameters = Parameters::default();
        let mut signature = self.read_types(head.arguments, &mut parameters);
        signature.extend(result.map(|result| self.read_type(result, &mut parameters)));
        (parameters.in_order, signature)
    }

    pub fn add_signature(&mut self, declaration: &Signature) {
        let &Signature { head, result } = declaration;
        let (parameters, signature) = self.signature(declaration);
        if !self.is_taken(head, if result.is_some() { "function" } else { "predicate" }) {
            let scheme = self.types.generalise(&parameters, &signature);
            self.define(
                head,
                result.is_some(),
                declared(head, result.map(|result| result.span)),
                scheme,
            );
        }
    }

    /// Adds a function or a predicate, as yet without rules or clauses.
    pub fn define(
        &mut self,
        head: Head,
        function: bool,
        origin: Origin,
        scheme: Scheme,
    ) -> EntryId {
        let name = head.name;
        let arity = head.arguments.len() as u32;
        let meaning = if function {
            self.definitions.functions.push(Function { name, arity, rules: Vec::new() });
            Meaning::Function(FunctionId(self.definitions.functions.len() as u32 - 1))
        } else {
            self.definitions.predicates.push(Predicate { name, arity, clauses: Vec::new() });
            Meaning::Predicate(PredicateId(self.definitions.predicates.len() as u32 - 1))
        };
        self.scope.add(Entry::new(name, arity as usize, meaning, origin, scheme))
    }

    /// The entry that this unit already has for a head's name and arity.
    pub fn own(&self, head: Head) -> Option<EntryId> {
        self.scope.find(head.name, head.arguments.len()).filter(|&id| self.scope.is_own(id))
    }

    /// Whether the unit has declared this name and arity already. If so, that is reported.
    fn is_taken(&mut self, head: Head, noun: &str) -> bool {
        let Some(first) = self.own(head) else { return false };
        let first = &mut self.scope[first];
        let name = show::indicator(self.symbols, first.name, first.arity);
        let first_noun = first.meaning.noun();
        let message = if noun == first_noun {
            format!("the {noun} `{name}` is declared twice")
        } else {
            format!("`{name}` is declared as a {first_noun} and as a {noun}")
        };
        let mut diagnostic = Diagnostic::error("duplicate-declaration", head.span, message)
            .hint("a name has one meaning at each arity; rename or remove one of the two");
        diagnostic
            .labels
            .extend(first.place().map(|span| (span, "first declared here".to_owned())));
        self.diagnostics.push(diagnostic);
        // A use may mean either declaration, so the entry gets a type that fits every use.
        first.scheme = Scheme::faulty(first.signature_length());
        first.passed.clear();
        self.disputed.insert((head.name, head.arguments.len()));
        true
    }

    /// The entry that a clause or rule belongs to, made now if it has no declaration.
    fn owner(&mut self, statement: &Statement) -> Option<EntryId> {
        let head = statement.head;
        let is_rule = matches!(statement.body, Body::Value(..));
        let Some(id) = self.own(head) else {
            if let Some(function) = self.equation(head) {
                self.scope.doubts.names.insert(function);
                let diagnostic =
                    Diagnostic::error("malformed", head.span, "a function is not defined with `=`");
                self.diagnostics.push(diagnostic.hint("a rule is written `Head ->> Value.`"));
                return None;
            }
            return Some(self.define(
                head,
                is_rule,
                Origin::Inferred(head.span),
                Scheme::default(),
            ));
        };
        let entry = &self.scope[id];
        let hint = match (entry.meaning, is_rule) {
            _ if entry.traits.hosted => "the host computes it; give this definition another name",
            (Meaning::Function(_), true) | (Meaning::Predicate(_), false) => return Some(id),
            (Meaning::Function(_), _) => "a function is defined by rules, `Head ->> Value.`",
            (Meaning::Predicate(_), _) => {
                "a predicate is defined by clauses, `Head.` or `Head :- Goal.`"
            }
            _ => "a constructor only builds values; give this definition another name",
        };
        self.scope.doubts.names.insert(head.name);
        let entry = &self.scope[id];
        if self.disputed.insert((head.name, entry.arity)) {
            let name = show::indicator(self.symbols, entry.name, entry.arity);
            let noun = entry.meaning.noun();
            let noun = if entry.traits.hosted { "function of the host" } else { noun };
            let message = format!(
                "`{name}` is a {noun}, but this is a {}",
                if is_rule { "rule" } else { "clause" }
            );
            let mut diagnostic =
                Diagnostic::error("conflicting-definition", head.span, message).hint(hint);
            diagnostic
                .labels
                .extend(entry.place().map(|span| (span, format!("this makes it a {noun}"))));
            self.diagnostics.push(diagnostic);
        }
        None
    }

    /// The `f` of a head `f(...) = Value`. Such a fact would redefine `=`, though it was meant as a
    /// rule.
    fn equation(&self, head: Head) -> Option<Atom> {
        let ("=", [left, _]) = (self.symbols.text(head.name), head.arguments) else { return None };
        let (name, arguments) = application(left)?;
        self.scope.constructor(name, arguments.len()).is_none().then_some(name)
    }

    fn read_types(&mut self, terms: &[Term], parameters: &mut Parameters) -> Vec<Ty> {
        terms.iter().map(|term| descend(|| self.read_type(term, parameters))).collect()
    }

    fn read_type(&mut self, term: &Term, parameters: &mut Parameters) -> Ty {
        if let Some(("=>>", [arguments, result])) = spelled(term, self.symbols)
            && let Some(arguments) = closed_list(arguments)
        {
            let mut parts = self.read_types(arguments, parameters);
            parts.push(descend(|| self.read_type(result, parameters)));
            return self.types.named(TypeName::Function, parts);
        }
        let (name, arguments) = match &term.kind {
            TermKind::Variable(name) => return self.type_variable(*name, term.span, parameters),
            TermKind::Atom { name, .. } => (*name, &[][..]),
            TermKind::Compound(name, arguments) if self.symbols.text(*name) != "=>>" => {
                (*name, &arguments[..])
            }
            _ => {
                self.diagnostics.push(
                    Diagnostic::error("malformed", term.span, "expected a type")
                        .hint("types look like `int`, `A`, `list(A)` and `[int, int] =>> bool`"),
                );
                return Ty::FAULTY;
            }
        };
        let arguments = self.read_types(arguments, parameters);
        match self.scope.find_type(name, arguments.len()) {
            Some(name) => self.types.named(name, arguments),
            None => {
                if !self.scope.doubts.cover(name) {
                    let names = &mut self.suggester;
                    let diagnostic = names.unknown_type(
                        self.scope,
                        self.symbols,
                        name,
                        arguments.len(),
                        term.span,
                    );
                    self.diagnostics.push(diagnostic);
                }
                Ty::FAULTY
            }
        }
    }

    fn type_variable(&mut self, name: Atom, span: Span, parameters: &mut Parameters) -> Ty {
        if let Some(&ty) = parameters.by_name.get(&name) {
            return ty;
        }
        let text = self.symbols.text(name);
        if let Some(head) = parameters.fixed_by {
            self.diagnostics.push(
                Diagnostic::error("unknown-name", span, format!("unknown type variable `{text}`"))
                    .label(head, "the type's parameters are listed here")
                    .hint("a constructor may use only its type's parameters, as in `constructors box(A) => box(A).`"),
            );
            parameters.by_name.insert(name, Ty::FAULTY);
            return Ty::FAULTY;
        }
        let ty = self.types.add(Node::Free(Some(name)));
        parameters.in_order.push(ty);
        if text != "_" {
            parameters.by_name.insert(name, ty);
        }
        ty
    }
}

fn declared(head: Head, result: Option<Span>) -> Origin {
    Origin::Declared(
        head.span,
        head.arguments.iter().map(|argument| argument.span).chain(result).collect(),
    )
}
