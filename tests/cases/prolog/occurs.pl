% The occurs check on large terms, where the compiler cannot tell that a variable is fresh.
push(X, box(Xs), box([X|Xs])).

grow(0, State, State).
grow(N, State, Out) :- N > 0, push(N, State, box(Next)), M is N-1, grow(M, box(Next), Out).

wrap(Term, box(f(Term))).

% The growing state is not walked at every step.
%? grow(300000, box([]), box(_Xs)), length(_Xs, N)
%= N = 300000

% A term that was ground on one branch need not be on the next.
%? numlist(1, 500, _Ns), append(_Ns, [_V], _Xs), ( _V = a, wrap(_Xs, box(_)), R = bound ; wrap(_Xs, box(_V)), R = cyclic )
%= R = bound

%? numlist(1, 500, _Ns), wrap(_Ns, box(_)), wrap([_Ns, _V], box(_V))
%count 0
