% Runs cases, and writes what each gives. Both systems load this, followed by the cases and by case/1,
% which names them.
:- set_prolog_flag(double_quotes, codes).
:- set_prolog_flag(occurs_check, true).
:- use_module(library(dcg/basics)).
:- style_check(-singleton).
:- style_check(-no_effect).
:- style_check(-discontiguous).

run_all :- forall(case(Case), ( run(Case), write('<end>\n') )).
run(Case) :- catch(( Case, fail ; true ), Ball, caught(Ball)).

% Writes a solution, with its variables named in order.
show(Term) :- \+ \+ ( numbervars(Term, 0, _), write(' => '), writeq(Term), nl ).

% The second argument of an error, and the wording of a syntax error, are each system's own.
caught(error(syntax_error(_), _)) :- !, show(syntax_error).
caught(error(Formal, _)) :- !, show(error(Formal)).
caught(Ball) :- show(ball(Ball)).

% For the goals that look at a program.
:- dynamic empty/1, colour/1, twice/1.
colour(red).
colour(green).
twice(G) :- G, G.
greeting(Name) --> "hi ", word(Name).
word([C|Cs]) --> [C], { C >= 0'a }, !, word(Cs).
word([]) --> [].
peek(X), [X] --> [X].
