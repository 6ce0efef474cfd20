% Implications that are written out.
colour(red).

pick(X) :- option(X).
option(own).

warm(X) :- colour(X), hot(X).
with_heat(X) :- hot(red) => warm(X).

count_down(0, Xs) :- findall(X, seen(X), Xs).
count_down(N, Xs) :- N > 0, M is N - 1, seen(N) => count_down(M, Xs).

first(X) :- ( item(1) => member(X, [a,b]), ! ).
first(late).

size(Xs, N) :- length(Xs, N).
holds(Goal) :- call(Goal).

% Written order, then older assumptions, then the program's own.
%? (option(a), option(b)) => option(c) => pick(X)
%= X = c
%= X = a
%= X = b
%= X = own

%? (option(a) => true), pick(X)
%= X = own

% Backtracking into the goal brings its assumptions back.
%? (option(a) => (member(N, [1,2]), once(pick(X)))), once(pick(Y))
%= N = 1, X = a, Y = own
%= N = 2, X = a, Y = own

%? count_down(4, Xs)
%= Xs = [1,2,3,4]

%? count_down(100000, _Xs), length(_Xs, N)
%= N = 100000

% A predicate that is only ever assumed fails quietly, but a name that nothing knows is still an error.
%? with_heat(X), \+ warm(_)
%= X = red

%? warm(X)
%count 0

%? hot(red) => cold(red)
%end error
%says cold/1

% Variables are shared, unless `all` binds them.
%? v(X) => (v(1), v(Y))
%= X = 1, Y = 1

%? v(_) => (v(1), v(2))
%count 0

%? all(X, v(X, Y)) => (v(1, a), v(2, Z))
%= Y = a, Z = a

%? X = outer, (all(X, v(X)) => v(inner))
%= X = outer

%? all([X, Y], (twice(X, Y) :- Y is K * X)) => (K = 2, twice(1, A), twice(4, B))
%= K = 2, A = 2, B = 8

%? all(X, (a(X), b(X))) => (a(1), b(2))
%= yes

%? v(X) => v(f(X))
%count 0

% An assumed clause runs with the assumptions of its caller, and may make more.
%? (a :- b) => b => a
%= yes

%? all(X, (a(X) :- b(X) => c(Y))) => all(Z, (c(Z) :- b(Z))) => a(7)
%= Y = 7

%? (b => a) => (\+ a, (b => a))
%= yes

% A cut in the goal reaches through. One in an assumed clause removes all later clauses of its predicate.
%? first(X)
%= X = a

%? option(old) => (option(a), (option(b) :- !), option(c)) => pick(X)
%= X = a
%= X = b

%? option(old) => (option(a), (option(b) :- !), option(c)) => pick(X)
%with --search deepening
%= X = a
%= X = b

%? all(X, (option(X) :- member(X, [1,2]) *-> true ; X = none)) => pick(Y)
%= Y = 1
%= Y = 2
%= Y = own

% Predicates that take goals.
%? v(1) => v(2) => (findall(X, v(X), Xs), setof(X, v(X), Set), forall(v(X), X > 0), \+ v(3))
%= X = _1, Xs = [2,1], Set = [1,2]

%? findall(X, (option(a) => pick(X)), Xs)
%= X = _1, Xs = [a,own]

%? option(a) => maplist(pick, [a, own])
%= yes

%? maplist([X, Y]>>(v(X) => v(Y)), [1,2], Ys)
%= X = _1, Y = _2, Ys = [1,2]

%? option(a) => (_G = pick, call(_G, X))
%= X = a
%= X = own

%? v(1) => catch((v(2) => (v(X), throw(got(X)))), got(Y), findall(Z, v(Z), Zs))
%= X = _1, Y = 2, Z = _2, Zs = [1]

%? holds((option(a) => pick(X)))
%= X = a
%= X = own

% The program may add to a built-in or a library predicate. The library does not see that.
%? length(tree, 3) => (size(tree, A), size([x], B), !)
%= A = 3, B = 1

%? atom(f(x)) => (atom(f(X)), atom(y))
%= X = x

%? append(a, b, c) => (append(a, b, X), \+ append([1|a], b, _))
%= X = c

% An assumed clause adds one to the depth, however many are passed over.
%? v(1) => v(2) => (v(3) :- colour(red)) => v(X)
%with --search deepening
%= X = 2
%= X = 1
%= X = 3
%depths 1 1 2

% More assumable predicates than one node of the record has slots, and more sources than are compiled in line.
%? (a(1), b(2), c(3), d(4), e(5), f(6), g(7), h(8), i(9), j(0)) => (a(A), (i(x) => i(I)), j(J))
%= A = 1, I = x, J = 0
%= A = 1, I = 9, J = 0

%? (v(A), v(B), v(C), v(D), v(E), v(F), v(G), v(H), v(I), v(J), v(K), v(L), v(M), v(N), v(O), v(P), v(Q), v(R)) => (numlist(1, 18, [A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R]), findall(X, v(X), Xs), numlist(1, 18, Xs))
%count 1

%? all(x, v(x)) => true
%end error
%says expected a variable, found `x`
