% Modules, with parameters and imports.
:- module(notes, [tone/1]).

module(algebra).
tone(own).
walk(0).
walk(N) :- N > 0, M is N - 1, scale => walk(M).

module scale.
tone(do).
tone(re).
tone(mi).

module chord(Root, Third).
tone(Root).
tone(Third).

module player(Loudness).
play(Tone-Loudness) :- tone(Tone).
import scale.
import chord(Loudness, _).
silent.

module lookup.
member(X, one(X)).
sign(X, minus) :- X < 0, !.
sign(_, plus).

module ping.
import pong.
ping(0).
ping(N) :- N > 0, M is N - 1, pong(M).

module pong.
import ping.
pong(N) :- ping(N).

module empty.

%? module(M)
%= M = algebra

%? scale => tone(X)
%= X = do
%= X = re
%= X = mi
%= X = own

% One without parameters is not added twice, and stays where it was.
%? scale => tone(fa) => (scale, scale) => findall(_X, tone(_X), Xs)
%= Xs = [fa,do,re,mi,own]

%? walk(100000)
%= yes

%? chord(a, b) => (chord(c, D), tone(e)) => (D = d, findall(_X, tone(_X), Xs))
%= D = d, Xs = [c,d,e,a,b,own]

% An import serves all of the module's bodies, and nothing else.
%? player(loud) => (findall(_X, play(_X), Xs), findall(_Y, tone(_Y), Ys))
%= Xs = [do-loud,re-loud,mi-loud,loud-loud,_1-loud,own-loud], Ys = [own]

%? ping => (ping(1000), \+ pong(0))
%= yes

%? silent
%count 0

%? empty => \+ play(_)
%= yes

% A module's name hides the library's, which keeps its own.
%? \+ member(1, [1]), (lookup => member(X, one(2))), subtract([1,2], [1], Ys)
%= X = 2, Ys = [2]

%? lookup => (sign(-1, A), sign(1, B))
%= A = minus, B = plus

%? player(1) => play(X-1)
%with --search deepening --limit 1
%depths 2
%end limit
