% Copies on either side of the sizes at which the way of copying changes, and calls that outgrow the stack.
sample(Variables, Items, t(Vs, Ns, 1.5, Vs)) :- length(Vs, Variables), numlist(1, Items, Ns).

is_fresh_copy(Term) :-
    copy_term(Term, Copy), numbervars(Copy, 0, Count), term_variables(Term, Variables), length(Variables, Count),
    numbervars(Term, 0, _), Term == Copy.

%? aggregate_all(count, (between(0, 15, _V), between(1, 70, _N), sample(_V, _N, _T), is_fresh_copy(_T)), Count)
%= Count = 1120

%? copy_term(X, Y), X \== Y, copy_term(7, Z)
%= X = _1, Y = _2, Z = 7

down(_, 0, 0).
down(Step, N, Sum) :- N > 0, M is N - 1, call(Step, Step, M, Below), Sum is Below + N.

%? down(down, 200000, Sum)
%= Sum = 20000100000
