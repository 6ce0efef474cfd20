% Implications whose left side is built at run time. One that is written out needs none of this.
%
% A query links this file only if it can meet such an implication. Its clauses for the predicates of other files then
% come before their own.

% The front end fills these for each query.
:- dynamic('$head_kind'/3), dynamic('$assume_head'/3), dynamic('$assume_module'/2), dynamic('$writes_implications'/0).

% `'$other'(Term)` is assumed for a head that has no rows of its own in those tables.
:- dynamic('$other'/1).

'$form'((D => G), Body, Cuts) :- !, '$body'(G, X, Cuts), Body = '$assume'(D, X).

'$run'('$assume'(D, Body), Level) :- D => '$run'(Body, Level).

'$call_other'(Closure, Extra) :-
    callable(Closure), Closure \= _:_, Closure =.. [Name|Arguments], Name \== call, Name \== (>>),
    '$append'(Arguments, Extra, All), Term =.. [Name|All], functor(Term, _, Arity), \+ '$head_kind'(Name, Arity, _),
    ( '$writes_implications' -> true ; '$has_implied' ), !,
    '$other'(Term).

% Comes before a call of a name that nothing defines. Only an implication can excuse that.
'$expect_implied'(Name, Arity) :- ( '$has_implied' -> true ; '$unknown'(Name, Arity) ).

% All that is in force once D has been added.
'$extend'(D, Assumed) :-
    '$note_implication', '$expect_finite'(D), '$parts'(D, [], [], Parts), '$add_parts'(Parts, Assumed).

% The modules and clauses of D, the last first, each with the variables that `all` makes its own.
'$parts'(D, Own, Earlier, Parts) :-
    (   var(D) -> '$error'(instantiation_error, (=>)/2)
    ;   D = (A, B) -> '$parts'(A, Own, Earlier, Middle), '$parts'(B, Own, Middle, Parts)
    ;   D = all(X, Inner) -> '$binders'(X, X), '$parts'(Inner, X-Own, Earlier, Parts)
    ;   D = _:Inner -> '$parts'(Inner, Own, Earlier, Parts)
    ;   D == true -> Parts = Earlier
    ;   atom(D), '$head_kind'(D, 0, module), '$member'(Other-_, Earlier), Other == D -> Parts = Earlier
    ;   Parts = [D-Own|Earlier]
    ).

'$binders'(X, Whole) :-
    (   ( var(X) ; X == [] ) -> true
    ;   X = [Y|Ys], var(Y), nonvar(Ys) -> '$binders'(Ys, Whole)
    ;   '$error'(uninstantiation_error(Whole), all/2)
    ).

'$add_parts'([], Assumed) :- '$assumptions'(Assumed).
'$add_parts'([D-Own|Parts], Assumed) :- '$add_part'(D, Own, Next), ( '$saved'(Next) => '$add_parts'(Parts, Assumed) ).

'$add_part'(D, Own, Assumed) :-
    (   ( D = (Head :- Body) ; D = (Body => Head) ) -> '$add_clause'(Head, Body, Own, Assumed)
    ;   D = (_ --> _) -> dcg_translate_rule(D, (Head :- Body)), '$apart'(Head-Body, D, New),
        '$add_clause'(Head, Body, New-Own, Assumed)
    ;   functor(D, Name, Arity), '$head_kind'(Name, Arity, module)
    ->  (   term_variables(D, All), '$apart'(D, Own, Shared), All == Shared -> '$assume_module'(D, Assumed)
        ;   '$error'(permission_error(quantify, module, Name/Arity), all/2)
        )
    ;   '$add_clause'(D, true, Own, Assumed)
    ).

% The variables of a term that are not in another.
'$apart'(Term, Other, Variables) :-
    term_variables(Other, Theirs), term_variables(Theirs-Term, All), '$append'(Theirs, Variables, All).

'$add_clause'(Term, Body, Own, Assumed) :-
    '$must_be'(callable, Term, (=>)/2), '$expect_finite'(Body), functor(Term, Name, Arity),
    (   '$head_kind'(Name, Arity, open) -> Head = Term
    ;   '$head_kind'(Name, Arity, closed) -> '$error'(permission_error(modify, static_procedure, Name/Arity), (=>)/2)
    ;   Head = '$other'(Term)
    ),
    (   Body == true, Own == [] -> Form = fact
    ;   '$body'(Body, Checked, Cuts)
    ->  (   var(Cuts) -> '$template'(Head, Checked, Own, Clause), Form = plain(Clause)
        ;   '$template'(Head, Body, Own, Clause), Form = cutting(Clause)
        )
    ;   '$error'(type_error(callable, Body), (=>)/2)
    ),
    '$assume_head'(Head, Form, Assumed).

% A clause with variables of its own is copied at each use, but not what its shared ones have come to stand for.
'$template'(Head, Body, Own, Clause) :-
    (   Own == [] -> Clause = shared(Head, Body)
    ;   '$apart'(Head-Body, Own, Shared), copy_term(t(Shared, Head, Body), Copy), Clause = own(Shared, Copy)
    ).

'$instance'(shared(Head, Body), Head, Body).
'$instance'(own(Shared, Copy), Head, Body) :- copy_term(Copy, t(Shared, Head, Body)).

% Runs a body as far as its first cut, which the clause then makes itself. The rest is `[]` if no cut was met.
'$until_cut'(Body, Rest) :-
    (   var(Body) -> call(Body), Rest = []
    ;   Body == (!) -> Rest = true
    ;   Body = (A, B) -> '$until_cut'(A, Left), ( Left == [] -> '$until_cut'(B, Rest) ; Rest = (Left, B) )
    ;   ( Body = (A ; B) ; Body = '|'(A, B) ) -> '$either'(A, B, Rest)
    ;   ( Body = (_ -> _) ; Body = (_ *-> _) ) -> '$either'(Body, fail, Rest)
    ;   Body = (D => G) -> ( D => '$until_cut'(G, Left) ), ( Left == [] -> Rest = [] ; Rest = (D => Left) )
    ;   call(Body), Rest = []
    ).

'$either'(First, Else, Rest) :-
    (   nonvar(First), First = (If -> Then) -> ( call(If) -> '$until_cut'(Then, Rest) ; '$until_cut'(Else, Rest) )
    ;   nonvar(First), First = (If *-> Then) -> ( call(If) *-> '$until_cut'(Then, Rest) ; '$until_cut'(Else, Rest) )
    ;   ( '$until_cut'(First, Rest) ; '$until_cut'(Else, Rest) )
    ).

'$after_cut'(Rest) :- ( Rest == [] -> true ; call(Rest) ).
