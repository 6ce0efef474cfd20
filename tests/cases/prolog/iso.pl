% The errors and results that ISO prescribes, where SWI-Prolog gives others or has no such case.
raises(Goal, Formal) :- catch((Goal, Formal = none), error(Formal, _), true).

%? raises(functor(_, 1.5, 1), A), raises(functor(_, f, -1), B), raises(arg(-3, f(a), _), C)
%= A = type_error(atom,1.5), B = domain_error(not_less_than_zero,-1), C = domain_error(not_less_than_zero,-3)

%? current_prolog_flag(max_arity, _Most), _More is _Most+1, raises(functor(_, f, _More), E)
%= E = representation_error(max_arity)

%? raises(_ =.. [f|b], A), raises(f(a) =.. 4, B), raises(_ =.. [f(a)], C)
%= A = type_error(list,[f|b]), B = type_error(list,4), C = type_error(atomic,f(a))

%? functor([a], N, 2), [a|b] =.. L, T =.. ['.', a, []], atom([]), atom_length([], K)
%= N = '.', L = ['.',a,b], T = [a], K = 2

%? raises(atom_length(f(a), _), A), raises(atom_length(a, -4), B), raises(atom_concat(f(a), b, _), C)
%= A = type_error(atom,f(a)), B = domain_error(not_less_than_zero,-4), C = type_error(atom,f(a))

%? raises(sub_atom(f(a), _, _, _, _), A), raises(sub_atom(abc, _, _, _, 2), B)
%= A = type_error(atom,f(a)), B = type_error(atom,2)

%? raises(atom_chars(_, abc), A), raises(atom_codes(_, [0'a, -1]), B), raises(char_code(_, -1), C)
%= A = type_error(list,abc), B = representation_error(character_code), C = representation_error(character_code)

%? raises(number_chars(_, ['4', 2]), A), raises(number_codes(a, _), B), raises(number_chars(_, ['(', '1', ')']), C)
%= A = type_error(character,2), B = type_error(number,a), C = syntax_error(illegal_number)

%? number_codes(A, "\n 3"), number_codes(B, "/* one */1"), \+ atom_number('1.', _), \+ atom_number('+-1', _)
%= A = 3, B = 1

%? raises(findall(_, true, [a|b]), A), raises(bagof(_, true, a), B), raises(sort([a], [b|c]), C)
%= A = type_error(list,[a|b]), B = type_error(list,a), C = type_error(list,[b|c])

%? raises(_ is 2 ^ -1, A), raises(_ is log(0), B), raises(_ is truncate(inf), C), raises(_ is atan2(0, 0), D)
%= A = type_error(float,2), B = evaluation_error(undefined), C = evaluation_error(undefined), D = evaluation_error(undefined)

%? A is log(2, 8), B is log2(8), C is copysign(2, -0.0), D is round(log(10**400))
%= A = 3.0, B = 3.0, C = -2.0, D = 921

%? 2**53+1 > 2.0**53, 2**53 =:= 2.0**53, nan =\= nan, inf > 10**400
%count 1

%? raises(clause(f(_), 5), A), raises(current_predicate(0/dog), B), raises(halt(a), C), raises(put_char(1), D)
%= A = type_error(callable,5), B = type_error(predicate_indicator,0/dog), C = type_error(integer,a), D = type_error(character,1)

%? raises(set_prolog_flag(date, 1), A), raises(set_prolog_flag(debug, trace), B), raises(set_prolog_flag(bounded, true), C)
%= A = domain_error(prolog_flag,date), B = domain_error(flag_value,debug+trace), C = permission_error(modify,flag,bounded)

%? raises(op(1201, xfy, a), A), raises(op(30, yfy, a), B), raises(op(30, xfy, [a|_]), C), raises(op(1000, xfy, ','), D)
%= A = domain_error(operator_priority,1201), B = domain_error(operator_specifier,yfy), C = instantiation_error, D = permission_error(modify,operator,',')

%? raises(write_term(a, [foo]), A), raises(write(nowhere, a), B), raises(format('~w ~w', [a]), C)
%= A = domain_error(write_option,foo), B = existence_error(stream,nowhere), C = format('too few arguments')

% The catcher is matched once the goal's bindings are undone.
%? catch((X = 1, throw(2)), X, true)
%= X = 2

%? write(a), 3
%out ""
%end error
%says callable

%? catch(must_be(between(0.0, 1.0), 2.5), error(E, _), true)
%= E = domain_error(between(0.0,1.0),2.5)
