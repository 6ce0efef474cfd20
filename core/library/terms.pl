% Looking into terms, and checking their types.

arg(N, Term, Argument) :- integer(N), N >= 0, compound(Term), !, '$arg'(N, Term, Argument).
arg(N, Term, Argument) :-
    '$must_be'(compound, Term, arg/3), '$maybe'(count, N, arg/3),
    functor(Term, _, Arity), between(1, Arity, N), '$arg'(N, Term, Argument).

length(List, Length) :-
    '$skip_list'(List, Count, Tail),
    (   Tail == [], var(Length) -> Length = Count
    ;   '$maybe'(integer, Length, length/2),
        (   Tail == [] -> ( Length < 0 -> '$must_be'(count, Length, length/2) ; Length = Count )
        ;   nonvar(Tail) -> '$error'(type_error(list, List), length/2)
        ;   var(Length) -> Tail \== Length, '$lengthen'(Tail, Count, Length)
        ;   '$must_be'(count, Length, length/2), More is Length-Count, More >= 0, '$make_list'(More, Tail)
        )
    ).

'$lengthen'(List, Count, Length) :-
    '$step', ( List = [], Length = Count ; List = [_|Tail], Next is Count+1, '$lengthen'(Tail, Next, Length) ).

is_list(List) :- '$skip_list'(List, _, Tail), Tail == [].
proper_length(List, Length) :- '$skip_list'(List, Count, Tail), Tail == [], Length = Count.

rational(X) :- integer(X).
string(_) :- fail.
acyclic_term(Term) :- '$acyclic'(Term).
cyclic_term(Term) :- \+ '$acyclic'(Term).
duplicate_term(Term, Copy) :- copy_term(Term, Copy).

compound_name_arity(Term, Name, Arity) :-
    '$maybe'(compound, Term, compound_name_arity/3), functor(Term, Name, Arity).
compound_name_arguments(Term, Name, Arguments) :-
    '$maybe'(compound, Term, compound_name_arguments/3), Term =.. [Name|Arguments].

term_variables(Term, List, Tail) :- term_variables(Term, Variables), '$append'(Variables, Tail, List).

numbervars(Term) :- numbervars(Term, 0, _).
numbervars(Term, Start, End) :-
    '$must_be'(integer, Start, numbervars/3), term_variables(Term, Variables), '$number'(Variables, Start, End).

'$number'([], End, End).
'$number'(['$VAR'(N)|Variables], N, End) :- Next is N+1, '$number'(Variables, Next, End).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.

A =@= B :- copy_term(A, X), copy_term(B, Y), subsumes_term(X, Y), subsumes_term(Y, X).
A \=@= B :- \+ A =@= B.
variant(A, B) :- A =@= B.
?=(A, B) :- ( A == B -> true ; A \= B ).

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).
sub_var(Variable, Term) :- sub_term(Part, Term), Part == Variable, !.
contains_var(Variable, Term) :- sub_var(Variable, Term).
free_of_var(Variable, Term) :- \+ sub_var(Variable, Term).
contains_term(Part, Term) :- sub_term(Part, Term), !.

type_error(Type, Culprit) :- '$throw'(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- '$throw'(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- '$throw'(error(existence_error(Kind, Culprit), _)).
permission_error(Action, Kind, Culprit) :- '$throw'(error(permission_error(Action, Kind, Culprit), _)).
instantiation_error(_) :- '$throw'(error(instantiation_error, _)).
uninstantiation_error(Culprit) :- '$throw'(error(uninstantiation_error(Culprit), _)).
representation_error(What) :- '$throw'(error(representation_error(What), _)).
resource_error(What) :- '$throw'(error(resource_error(What), _)).

% The library's own checks know only the types that it needs, which keeps every program's code small.
'$must_be'(Type, X, Place) :- ( '$is'(Type, X) -> true ; '$fault'(Type, X, Formal), '$error'(Formal, Place) ).
'$maybe'(Type, X, Place) :- ( var(X) -> true ; '$must_be'(Type, X, Place) ).

'$is'(any, _).
'$is'(var, X) :- var(X).
'$is'(nonvar, X) :- nonvar(X).
'$is'(ground, X) :- ground(X).
'$is'(atom, X) :- atom(X).
'$is'(atomic, X) :- atomic(X).
'$is'(callable, X) :- callable(X).
'$is'(compound, X) :- compound(X).
'$is'(number, X) :- number(X).
'$is'(float, X) :- float(X).
'$is'(integer, X) :- integer(X).
'$is'(count, X) :- integer(X), X >= 0.
'$is'(nonneg, X) :- integer(X), X >= 0.
'$is'(positive_integer, X) :- integer(X), X > 0.
'$is'(between(Low, High), X) :- number(X), X >= Low, X =< High.
'$is'(boolean, X) :- ( X == true -> true ; X == false ).
'$is'(oneof(List), X) :- nonvar(X), \+ \+ '$member'(X, List).
'$is'(pair, X) :- nonvar(X), X = _-_.
'$is'(list, X) :- is_list(X).
'$is'(list(Type), X) :- is_list(X), \+ ( '$member'(Item, X), \+ '$is'(Type, Item) ).
'$is'(list_or_partial_list, X) :- '$skip_list'(X, _, Tail), ( var(Tail) -> true ; Tail == [] ).

'$fault'(var, X, uninstantiation_error(X)) :- !.
'$fault'(Type, X, instantiation_error) :- ( var(X) ; Type == ground ), !.
'$fault'(list, X, instantiation_error) :- '$is'(list_or_partial_list, X), !.
'$fault'(list_or_partial_list, X, type_error(list, X)) :- !.
'$fault'(list(Type), X, Formal) :- !,
    (   is_list(X), '$member'(Item, X), \+ '$is'(Type, Item) -> '$fault'(Type, Item, Formal)
    ;   '$fault'(list, X, Formal)
    ).
'$fault'(between(Low, High), X, Formal) :- \+ integer(Low), !,
    ( number(X) -> Formal = domain_error(between(Low, High), X) ; Formal = type_error(number, X) ).
'$fault'(Type, X, type_error(integer, X)) :-
    \+ integer(X), '$member'(Type, [count, nonneg, positive_integer, between(_, _)]), !.
'$fault'(count, X, domain_error(not_less_than_zero, X)) :- !.
'$fault'(Type, X, domain_error(Type, X)) :- ( Type = oneof(_) ; Type = between(_, _) ), !.
'$fault'(Type, X, type_error(Type, X)).

must_be(Type, X) :- ( is_of_type(Type, X) -> true ; '$misfit'(Type, X, Formal), '$error'(Formal, _) ).

is_of_type(Type, X) :-
    (   atom(Type), '$is'(Type, X) -> true
    ;   var(Type) -> '$error'(instantiation_error, _)
    ;   '$type'(Type, Meaning) -> '$fits'(Meaning, X)
    ;   '$error'(existence_error(type, Type), _)
    ).

% Every type, with the one that it stands for.
'$type'(Type, Meaning) :-
    (   '$member'(Type, [integer, atom, list, nonneg, positive_integer, list(_), between(_, _), oneof(_), boolean, char,
            code, number, float, var, nonvar, ground, atomic, callable, compound, compound(_), pair, text, any, count,
            list_or_partial_list, negative_integer, acyclic, cyclic, dict, encoding, stream, string, type])
    ->  Meaning = Type
    ;   '$member'(Type-Meaning, [chars-list(char), codes-list(code), constant-atomic, proper_list-list,
            rational-integer, symbol-atom])
    ).

% No term is a dict or a string.
'$fits'(acyclic, X) :- !, '$acyclic'(X).
'$fits'(cyclic, X) :- !, \+ '$acyclic'(X).
'$fits'(between(Low, High), X) :- !,
    (   '$integer_range'(Low, High) -> integer(X) ; number(X) ),
    X >= Low, ( High == infinite -> true ; X =< High ).
'$fits'(char, X) :- !, atom(X), atom_length(X, 1).
'$fits'(code, X) :- !, integer(X), X >= 0, X =< 0x10FFFF.
'$fits'(compound(Shape), X) :- !, '$arguments'(Shape, X, Types, Arguments), '$all_fit'(Types, Arguments).
'$fits'(encoding, X) :- !,
    '$is'(oneof([octet, ascii, iso_latin_1, text, utf8, unicode_be, unicode_le, utf16be, utf16le, wchar_t]), X).
'$fits'(list(Type), X) :- !, is_list(X), \+ ( '$member'(Item, X), \+ is_of_type(Type, Item) ).
'$fits'(negative_integer, X) :- !, integer(X), X < 0.
'$fits'(stream, X) :- !, '$is'(oneof([user_input, user_output, user_error]), X).
'$fits'(text, X) :- !, ( atom(X) -> true ; is_of_type(chars, X) -> true ; is_of_type(codes, X) ).
'$fits'(type, X) :- !, nonvar(X), \+ \+ '$type'(X, _).
'$fits'(Type, X) :- '$is'(Type, X).

'$integer_range'(Low, High) :- integer(Low), ( integer(High) -> true ; High == inf -> true ; High == infinite ).

'$arguments'(Shape, X, Types, Arguments) :-
    compound(X), functor(Shape, Name, Arity), functor(X, Name, Arity), Shape =.. [_|Types], X =.. [_|Arguments].

'$all_fit'([], []).
'$all_fit'([Type|Types], [X|Xs]) :- is_of_type(Type, X), '$all_fit'(Types, Xs).

% The error for a term that is not of a type.
'$misfit'(acyclic, X, domain_error(acyclic_term, X)) :- !.
'$misfit'(cyclic, X, domain_error(cyclic_term, X)) :- !.
'$misfit'(Type, X, Formal) :- ( Type == chars ; Type == codes ), '$type'(Type, List), !, '$misfit'(List, X, Formal).
'$misfit'(list(Type), X, Formal) :-
    is_list(X), '$member'(Item, X), \+ is_of_type(Type, Item), !, '$misfit'(Type, Item, Formal).
'$misfit'(list(Item), X, type_error(list(Item), X)) :-
    ( Item == char ; Item == code ), \+ '$is'(list_or_partial_list, X), !.
'$misfit'(compound(Shape), X, Formal) :-
    '$arguments'(Shape, X, _, _), arg(N, Shape, Type), arg(N, X, Argument),
    \+ is_of_type(Type, Argument), !, '$misfit'(Type, Argument, Formal).
'$misfit'(Type, X, instantiation_error) :- '$member'(Type, [rational, stream, string, text]), \+ ground(X), !.
'$misfit'(between(Low, High), X, domain_error(between(Low, High), X)) :-
    number(X), \+ '$integer_range'(Low, High), !.
'$misfit'(Type, X, Formal) :- '$fault'(Type, X, Formal).
