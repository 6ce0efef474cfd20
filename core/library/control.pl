% Control, exceptions and grammars.
%
% In every file of the library, a head's argument whose name starts with `Goal` is a goal. A call that gives it a known
% term gets a copy of the predicate with that term in its place. Names that start with `$` are hidden from programs.

_ : Goal :- '$expect_finite'(Goal), call(Goal).
_ ^ Goal :- '$expect_finite'(Goal), call(Goal).
time(Goal) :- call(Goal).

apply(Closure, Arguments) :- '$must_be'(list, Arguments, apply/2), '$call_term'(Closure, Arguments).

repeat :- '$step', ( true ; repeat ).

throw(Ball) :- ( var(Ball) -> '$error'(instantiation_error, throw/1) ; '$throw'(Ball) ).

'$error'(Formal, Place) :- '$throw'(error(Formal, context(Place, _))).

catch(Goal, Catcher, GoalToRecover) :-
    '$may_catch', '$level'(Outer), '$open_bag'(Outer),
    (   '$level'(Inner), '$protected'(Goal), '$end_catch'(Outer, Inner)
    ;   '$gather'(Outer), '$caught'(Outer, Ball),
        ( Ball = Catcher -> call(GoalToRecover) ; '$throw'(Ball) )
    ).
catch_with_backtrace(Goal, Catcher, GoalToRecover) :- catch(Goal, Catcher, GoalToRecover).

% `throw/1` finds a `catch/3` by the frame of this call.
'$protected'(Goal) :- call(Goal).

assertion(Goal) :- ( \+ \+ call(Goal) -> true ; '$error'(assertion_failed(Goal), assertion/1) ).

% How directives run.
'$directive'(Goal) :- ( call(Goal) -> true ).
'$main'(Goal) :- ( call(Goal) -> halt ).

% A script may define `main/1`, for its arguments.
main :- ( '$own_predicate'(main, 1, _) -> '$call_term'(main, [[]]) ; '$unknown'(main, 0) ).

% What `call/N` does with a term that names no predicate.
'$call_other'(Closure, Extra) :-
    (   var(Closure) -> '$error'(instantiation_error, _)
    ;   \+ callable(Closure) -> '$error'(type_error(callable, Closure), _)
    ;   Closure = _:Inner -> '$expect_finite'(Closure), '$call_term'(Inner, Extra)
    ;   Closure =.. [Name|Arguments], '$append'(Arguments, Extra, All), length(All, Arity),
        (   Name == call, All = [Inner|Rest] -> '$call_term'(Inner, Rest)
        ;   Name == (>>), All = [Parameters, Body|Rest] -> '$lambda'(Parameters, Body, Rest)
        ;   '$unknown'(Name, Arity)
        )
    ).

'$unknown'(Name, Arity) :-
    (   '$not_offered'(Reason, Indicators), '$member'(Name/Arity, Indicators) -> '$refuse'(Name/Arity, Reason)
    ;   '$flag'(unknown, error), '$throw'(error(existence_error(procedure, Name/Arity), Name/Arity))
    ).

'$refuse'(What, Reason) :- '$throw'(error(permission_error(call, unsupported, What), context(_, Reason))).

% A control construct that was built at run time. All of it is checked before any of it runs.
'$call_body'(Term) :-
    '$expect_finite'(Term),
    (   '$body'(Term, Body, Cuts) -> true ; '$error'(type_error(callable, Term), _) ),
    (   var(Cuts) -> '$run'(Body, [])
    ;   '$depth_limited' -> '$run_as_guard'(Body)
    ;   '$level'(Level), '$run'(Body, Level)
    ).

'$run_as_guard'(Body) :-
    '$level'(Outer), '$open_guard'(Outer, Saved),
    (   '$level'(Inner), '$run'(Body, Inner), '$leave_guard'(Outer, Saved)
    ;   '$gather'(Outer), '$close_guard'(Saved), fail
    ).

'$body'(Term, Body, Cuts) :- ( var(Term) -> Body = '$goal'(Term) ; '$form'(Term, Body, Cuts) ).

'$form'((A, B), Body, Cuts) :- !, '$body'(A, X, Cuts), '$body'(B, Y, Cuts), Body = '$and'(X, Y).
'$form'((A ; B), Body, Cuts) :- !, '$body'(B, Y, Cuts), '$branch'(A, Y, Body, Cuts).
'$form'('|'(A, B), Body, Cuts) :- !, '$form'((A ; B), Body, Cuts).
'$form'((A -> B), Body, Cuts) :- !, '$branch'((A -> B), '$goal'(fail), Body, Cuts).
'$form'((A *-> B), Body, Cuts) :- !, '$branch'((A *-> B), '$goal'(fail), Body, Cuts).
'$form'(!, '$cut', yes) :- !.
'$form'(Term, '$goal'(Term), _) :- callable(Term).

'$branch'(Term, Else, Body, Cuts) :-
    (   nonvar(Term), Term = (If -> Then) -> '$body'(If, _, _), '$body'(Then, X, Cuts), Body = '$if'(If, X, Else)
    ;   nonvar(Term), Term = (If *-> Then) -> '$body'(If, _, _), '$body'(Then, X, Cuts), Body = '$soft'(If, X, Else)
    ;   '$body'(Term, X, Cuts), Body = '$or'(X, Else)
    ).

'$run'('$goal'(Term), _) :- call(Term).
'$run'('$cut', Level) :- '$cut'(Level).
'$run'('$and'(A, B), Level) :- '$run'(A, Level), '$run'(B, Level).
'$run'('$or'(A, B), Level) :- ( '$run'(A, Level) ; '$run'(B, Level) ).
'$run'('$if'(If, Then, Else), Level) :- ( call(If) -> '$run'(Then, Level) ; '$run'(Else, Level) ).
'$run'('$soft'(If, Then, Else), Level) :- ( call(If) *-> '$run'(Then, Level) ; '$run'(Else, Level) ).

% Lambda expressions. One that is written where it is called is lowered in line.
'>>'(Ps, Body) :- '$lambda'(Ps, Body, []).
'>>'(Ps, Body, A) :- '$lambda'(Ps, Body, [A]).
'>>'(Ps, Body, A, B) :- '$lambda'(Ps, Body, [A, B]).
'>>'(Ps, Body, A, B, C) :- '$lambda'(Ps, Body, [A, B, C]).
'>>'(Ps, Body, A, B, C, D) :- '$lambda'(Ps, Body, [A, B, C, D]).
'>>'(Ps, Body, A, B, C, D, E) :- '$lambda'(Ps, Body, [A, B, C, D, E]).
'>>'(Ps, Body, A, B, C, D, E, F) :- '$lambda'(Ps, Body, [A, B, C, D, E, F]).

'$lambda'(Head, Body, Arguments) :-
    copy_term(Head-Body, Head1-Body1),
    ( nonvar(Head), Head = Free/_ -> Head1 = Free/Parameters ; Parameters = Head1 ),
    '$must_be'(list, Parameters, (>>)/2),
    (   length(Parameters, Count), length(Given, Count), '$append'(Given, Extra, Arguments)
    ->  Parameters = Given, '$call_term'(Body1, Extra)
    ;   '$error'(domain_error(lambda_parameters, Head>>Body), (>>)/2)
    ).

phrase(Goal, List) :- '$phrase_input'(List), '$phrase'(Goal, List, []).
phrase(Goal, List, Rest) :- '$phrase_input'(List), '$phrase_input'(Rest), '$phrase'(Goal, List, Rest).

'$phrase_input'(List) :- ( var(List) -> true ; List = [_|_] -> true ; '$must_be'(list, List, phrase/3) ).

'$phrase_term'(Body, List, Rest) :-
    '$must_be'(callable, Body, phrase/3), '$expect_finite'(Body), '$grammar'(Body, List, Rest, Term), call(Term).

'$grammar'(Body, S0, S, phrase(Body, S0, S)) :- var(Body), !.
'$grammar'(_:Body, S0, S, Term) :- !, '$grammar'(Body, S0, S, Term).
'$grammar'((A, B), S0, S, (X, Y)) :- !, '$grammar'(A, S0, S1, X), '$grammar'(B, S1, S, Y).
'$grammar'((A -> B), S0, S, (X -> Y)) :- !, '$grammar'(A, S0, S1, X), '$grammar'(B, S1, S, Y).
'$grammar'((A *-> B), S0, S, (X *-> Y)) :- !, '$grammar'(A, S0, S1, X), '$grammar'(B, S1, S, Y).
'$grammar'((A ; B), S0, S, (X ; Y)) :- !, '$grammar'(A, S0, S, X), '$grammar'(B, S0, S, Y).
'$grammar'('|'(A, B), S0, S, Term) :- !, '$grammar'((A ; B), S0, S, Term).
'$grammar'(\+ A, S0, S, (\+ X, S0 = S)) :- !, '$grammar'(A, S0, _, X).
'$grammar'({Term}, S0, S, (Term, S0 = S)) :- !.
'$grammar'(!, S0, S, (!, S0 = S)) :- !.
'$grammar'([], S0, S, S0 = S) :- !.
'$grammar'([X|Xs], S0, S, S0 = List) :- !, '$must_be'(list, [X|Xs], phrase/3), '$append'([X|Xs], S, List).
'$grammar'(Body, S0, S, Term) :-
    '$must_be'(callable, Body, phrase/3), Body =.. Parts, '$append'(Parts, [S0, S], All), Term =.. All.

dcg_translate_rule((Head, Back --> Body), (Term :- X, Y)) :- !,
    '$expect_finite'((Head, Back, Body)),
    '$grammar'(Head, S0, S, Term), '$grammar'(Body, S0, S1, X), '$grammar'(Back, S, S1, Y).
dcg_translate_rule((Head --> Body), (Term :- X)) :-
    '$expect_finite'((Head, Body)), '$grammar'(Head, S0, S, Term), '$grammar'(Body, S0, S, X).

expand_term(Term, Clause) :- ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ).

% Like the list predicates, but these add no depth.
'$append'([], Ys, Ys).
'$append'([X|Xs], Ys, [X|Zs]) :- '$append'(Xs, Ys, Zs).

'$member'(X, [Y|Ys]) :- ( Ys == [] -> X = Y ; X = Y ; '$member'(X, Ys) ).
