% Generic term surgery with functor/3, arg/3, ==/2 and call/N: substitution in every tree of N forks.
tree(0, x).
tree(N, fork(L, R)) :- N > 0, M is N-1, between(0, M, I), J is M-I, tree(I, L), tree(J, R).

replace(Old, New, Term, New) :- Term == Old, !.
replace(_, _, Term, Term) :- atomic(Term), !.
replace(Old, New, Term, Result) :-
    functor(Term, Name, Arity), functor(Result, Name, Arity), each(Arity, replace(Old, New), Term, Result).

each(0, _, _, _) :- !.
each(I, Goal, Term, Result) :-
    arg(I, Term, A), call(Goal, A, B), arg(I, Result, B), J is I-1, each(J, Goal, Term, Result).

rewritten(N, Result) :- tree(N, Tree), replace(fork(x, x), y, Tree, Result), Result @< Tree.
