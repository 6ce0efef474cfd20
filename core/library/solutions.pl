% All the solutions of a goal, and the generators of integers.

findall(Template, Goal, List) :- findall(Template, Goal, List, []).
findall(Template, Goal, List, Tail) :-
    '$level'(Level), '$open_guard'(Level, Saved), '$open_bag'(Level),
    (   call(Goal), '$collect'(Level, Template), fail
    ;   '$gather'(Level), '$close_guard'(Saved), '$take_bag'(Level, List, Tail)
    ).

'$count'(Goal, Count) :-
    '$level'(Level), '$open_guard'(Level, Saved), '$open_bag'(Level),
    (   call(Goal), '$collect_count'(Level), fail
    ;   '$gather'(Level), '$close_guard'(Saved), '$take_count'(Level, Count)
    ).

bagof(Template, Goal, Bag) :-
    '$must_be'(list_or_partial_list, Bag, bagof/3), '$expect_finite'(Goal), '$witness'(Template, Goal, Witness),
    findall(Witness-Template, Goal, Pairs),
    ( Witness == [] -> Pairs = [_|_], '$values'(Pairs, Items), Bag = Items ; '$group'(Pairs, Witness, Bag) ).

setof(Template, Goal, Set) :-
    '$must_be'(list_or_partial_list, Set, setof/3), bagof(Template, Goal, Bag), sort(Bag, Set).

% The variables of a goal that are neither in the template nor before a `^`.
'$witness'(Template, Term, Witness) :-
    (   nonvar(Term), Term = Bound^Inner -> '$witness'(Template-Bound, Inner, Witness)
    ;   nonvar(Term), Term = _:Inner -> '$witness'(Template, Inner, Witness)
    ;   term_variables(Template, Own), term_variables(Own-Term, All), '$append'(Own, Witness, All)
    ).

'$group'(Pairs, Witness, Bag) :-
    '$share_variables'(Pairs, _), keysort(Pairs, Sorted), '$groups'(Sorted, Witness, Bag).

% Makes witnesses that differ only in their variables identical.
'$share_variables'([], _).
'$share_variables'([Witness-_|Pairs], Shared) :-
    ( ground(Witness) -> true ; term_variables(Witness, Variables), '$append'(Variables, _, Shared) ),
    '$share_variables'(Pairs, Shared).

'$groups'([Key-Item|Pairs], Witness, Bag) :-
    '$same_key'(Pairs, Key, Items, Rest),
    (   Rest == [] -> Witness = Key, Bag = [Item|Items]
    ;   Witness = Key, Bag = [Item|Items]
    ;   '$groups'(Rest, Witness, Bag)
    ).

'$same_key'([Other-Item|Pairs], Key, Items, Rest) :- Other == Key, !,
    Items = [Item|Others], '$same_key'(Pairs, Key, Others, Rest).
'$same_key'(Rest, _, [], Rest).

aggregate_all(Kind, Goal, Result) :-
    '$template'(Kind, Template), '$level'(Level), '$open_guard'(Level, Saved), '$open_bag'(Level),
    (   call(Goal), '$keep'(Kind, Template, Level), fail
    ;   '$gather'(Level), '$close_guard'(Saved), '$take_bag'(Level, Kept, []), '$conclude'(Kind, Kept, Result)
    ).

aggregate_all(Kind, Discriminator, Goal, Result) :-
    '$template'(Kind, Template), findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Distinct), '$values'(Distinct, Items), '$aggregate'(Kind, Items, Result).

aggregate(Kind, Goal, Result) :-
    '$template'(Kind, Template), bagof(Template, Goal, Items), '$aggregate'(Kind, Items, Result).

% Each task folds its own integers as they come, so that a sum, a maximum or a minimum takes little space.
'$keep'(count, _, Level) :- '$collect_sum'(Level, 1, 1).
'$keep'(count(_), _, Level) :- '$collect_sum'(Level, 1, 1).
'$keep'(sum(_), X, Level) :- Value is X, '$short_sum'(Length), '$collect_sum'(Level, Value, Length).
'$keep'(bag(_), X, Level) :- '$collect'(Level, X).
'$keep'(set(_), X, Level) :- '$collect'(Level, X).
'$keep'(max(_), X, Level) :- '$rank'(X, Rank), '$collect_best'(Level, Rank-[], 1).
'$keep'(min(_), X, Level) :- '$rank'(X, Rank), '$collect_best'(Level, Rank-[], -1).
'$keep'(max(_, _), X-Witness, Level) :- '$rank'(X, Rank), '$collect_best'(Level, Rank-Witness, 1).
'$keep'(min(_, _), X-Witness, Level) :- '$rank'(X, Rank), '$collect_best'(Level, Rank-Witness, -1).

% Rounding depends on the order. So a short sum is not folded, and a long one takes its integers first.
'$short_sum'(256).

'$conclude'(Kind, Kept, Result) :-
    (   ( Kind = count ; Kind = count(_) ) -> '$sum'(Kept, 0, Result)
    ;   Kind = sum(_), length(Kept, Length), '$short_sum'(Short), Length >= Short
    ->  '$sum_integers'(Kept, 0, Sum, Floats), '$sum'(Floats, Sum, Result)
    ;   Kind = max(_) -> '$aggregate'(max(_, _), Kept, max(Result, _))
    ;   Kind = min(_) -> '$aggregate'(min(_, _), Kept, min(Result, _))
    ;   '$aggregate'(Kind, Kept, Result)
    ).

'$sum_integers'([], Sum, Sum, []).
'$sum_integers'([X|Xs], Sum0, Sum, Floats) :-
    ( integer(X) -> Sum1 is Sum0+X, Floats = Rest ; Sum1 = Sum0, Floats = [X|Rest] ), '$sum_integers'(Xs, Sum1, Sum, Rest).

'$values'([], []).
'$values'([_-Value|Pairs], [Value|Values]) :- '$values'(Pairs, Values).

'$template'(Kind, Template) :-
    (   var(Kind) -> '$error'(instantiation_error, aggregate_all/3)
    ;   '$member'(Kind-Found, [count-1, count(X)-X, sum(X)-X, bag(X)-X, set(X)-X, max(X)-X, min(X)-X,
                              max(X, W)-(X-W), min(X, W)-(X-W)])
    ->  Template = Found
    ;   '$error'(domain_error(aggregate_template, Kind), aggregate_all/3)
    ).

'$aggregate'(count, Items, Count) :- length(Items, Count).
'$aggregate'(count(_), Items, Count) :- length(Items, Count).
'$aggregate'(sum(_), Items, Sum) :- '$sum'(Items, 0, Sum).
'$aggregate'(bag(_), Items, Items).
'$aggregate'(set(_), Items, Set) :- sort(Items, Set).
'$aggregate'(max(_), Items, Max) :- '$extreme'(Items, alone, @>=, Max-_).
'$aggregate'(min(_), Items, Min) :- '$extreme'(Items, alone, @=<, Min-_).
'$aggregate'(max(_, _), Items, max(Max, Witness)) :- '$extreme'(Items, paired, @>=, Max-Witness).
'$aggregate'(min(_, _), Items, min(Min, Witness)) :- '$extreme'(Items, paired, @=<, Min-Witness).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], Sum0, Sum) :- Sum1 is Sum0+X, '$sum'(Xs, Sum1, Sum).

% The first of the best. Arithmetic is evaluated, and other terms are compared as they are.
'$extreme'(Items, Form, Order, Best) :- '$ranked'(Items, Form, Pairs), sort(1, Order, Pairs, [First|_]), Best = First.

'$ranked'([], _, []).
'$ranked'([Item|Items], Form, [Rank-Witness|Pairs]) :-
    ( Form == paired -> Item = Term-Witness ; Item = Term ),
    '$rank'(Term, Rank), '$ranked'(Items, Form, Pairs).

'$rank'(Term, Rank) :- ( integer(Term) -> Rank = Term ; '$value'(Term, Value) -> Rank = Value ; Rank = Term ).

foreach(GoalToGenerate, GoalToProve) :-
    term_variables(GoalToGenerate, Own), term_variables(Own-GoalToProve, All), '$append'(Own, Shared, All),
    findall(Shared-GoalToProve, GoalToGenerate, Instances), '$prove_each'(Instances, Shared).

'$prove_each'([], _).
'$prove_each'([Shared-Term|Instances], Shared) :- call(Term), '$prove_each'(Instances, Shared).

between(Low, High, X) :- integer(Low), integer(High), var(X), !, Low =< High, '$range'(Low, High, X).
between(Low, High, X) :-
    '$must_be'(integer, Low, between/3),
    ( ( High == inf ; High == infinite ) -> true ; '$must_be'(integer, High, between/3) ),
    (   var(X) -> '$from'(Low, 1, X)
    ;   '$must_be'(integer, X, between/3), X >= Low, ( integer(High) -> X =< High ; true )
    ).

% A wide range is halved, so that an idle thread takes half of the work.
'$range'(Low, High, X) :-
    (   Low =:= High -> X = Low
    ;   High-Low < 16 -> ( X = Low ; Next is Low+1, '$range'(Next, High, X) )
    ;   Middle is (Low+High) >> 1, ( '$range'(Low, Middle, X) ; Next is Middle+1, '$range'(Next, High, X) )
    ).

% An endless range comes in growing blocks. Its k-th integer costs a depth of k.
'$from'(Low, Width, X) :-
    (   High is Low+Width-1, '$range'(Low, High, Y), Cost is Y-Low+1, '$deepen'(Cost), X = Y
    ;   '$deepen'(Width), Next is Low+Width, Wider is min(Width+Width//8+1, 65536), '$from'(Next, Wider, X)
    ).

succ(X, Y) :- integer(X), X >= 0, var(Y), !, Y is X+1.
succ(X, Y) :-
    '$maybe'(count, X, succ/2), '$maybe'(count, Y, succ/2),
    (   nonvar(Y) -> Y > 0, X is Y-1
    ;   '$error'(instantiation_error, succ/2)
    ).

plus(X, Y, Z) :-
    (   number(X), number(Y) -> Sum is X+Y, ( var(Z) -> Z = Sum ; '$must_be'(number, Z, plus/3), Z =:= Sum )
    ;   var(X) -> '$must_be'(number, Y, plus/3), '$must_be'(number, Z, plus/3), X is Z-Y
    ;   '$must_be'(number, X, plus/3), '$maybe'(number, Y, plus/3), '$must_be'(number, Z, plus/3), Y is Z-X
    ).

succ_or_zero(X, Y) :- ( X == 0 -> Y = 0 ; succ(Y, X) ).
abs(X, Y) :- Y is abs(X).
truncate(X, Y) :- Y is truncate(X).
divmod(X, Y, Quotient, Remainder) :- Quotient is X div Y, Remainder is X mod Y.
