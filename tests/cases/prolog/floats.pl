% Arithmetic in line, on operands whose types change from one call to the next.
calculate(X, Y, [Sum, Difference, Product, Ratio, Negated, Same]) :-
    Sum is X+Y, Difference is X-Y, Product is X*Y, Ratio is X/Y, Negated is -X, Same is X.

below(X, Y) :- X < Y.

%? member(_X-_Y, [6-3, 7-2, -7-2, 1.5-2, 2-0.5, 0.0-1.0, 9007199254740993-1]), calculate(_X, _Y, Results)
%= Results = [9,3,18,2,-6,6]
%= Results = [9,5,14,3.5,-7,7]
%= Results = [-5,-9,-14,-3.5,7,-7]
%= Results = [3.5,-0.5,3.0,0.75,-1.5,1.5]
%= Results = [2.5,1.5,1.0,4.0,-2,2]
%= Results = [1.0,-1.0,0.0,0.0,-0.0,0.0]
%= Results = [9007199254740994,9007199254740992,9007199254740993,9007199254740993,-9007199254740993,9007199254740993]

%? member(_X-_Y, [1-0, 1.0e308-1.0e308, a-1]), catch(calculate(_X, _Y, _), error(E, _), true)
%= E = evaluation_error(zero_divisor)
%= E = evaluation_error(float_overflow)
%= E = type_error(evaluable,a/0)

%? member(X-Y, [1-1.5, 2-1.5, 0.5-1, 1.0-1, -2.5-(-2)]), below(X, Y)
%= X = 1, Y = 1.5
%= X = 0.5, Y = 1
%= X = -2.5, Y = -2
