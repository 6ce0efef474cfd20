//! Four of the searches written by hand in Rust: about the limit for a solver.

fn queens(n: i64, cols: &mut Vec<i64>) -> u64 {
    if cols.len() as i64 == n {
        return 1;
    }
    let mut found = 0;
    for col in 1..=n {
        if cols.iter().rev().zip(1..).all(|(&c, gap)| c != col && (col - c).abs() != gap) {
            cols.push(col);
            found += queens(n, cols);
            cols.pop();
        }
    }
    found
}

fn tak(x: i64, y: i64, z: i64) -> i64 {
    if x <= y { z } else { tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) }
}

fn langford(k: usize, row: &mut [usize]) -> u64 {
    if k == 0 {
        return 1;
    }
    let mut found = 0;
    for i in 0..row.len().saturating_sub(k + 1) {
        if row[i] == 0 && row[i + k + 1] == 0 {
            row[i] = k;
            row[i + k + 1] = k;
            found += langford(k - 1, row);
            row[i] = 0;
            row[i + k + 1] = 0;
        }
    }
    found
}

#[derive(Clone, Copy)]
enum Type {
    Free,
    Same(u32),
    Arrow(u32, u32),
}
struct Context<'a>(u32, Option<&'a Context<'a>>);
struct Pending<'a>(Option<&'a Context<'a>>, u32, Option<&'a Pending<'a>>);
#[derive(Default)]
struct Typer {
    types: Vec<Type>,
    trail: Vec<u32>,
}

impl Typer {
    fn add(&mut self, t: Type) -> u32 {
        self.types.push(t);
        self.types.len() as u32 - 1
    }
    fn root(&self, mut t: u32) -> u32 {
        while let Type::Same(next) = self.types[t as usize] {
            t = next
        }
        t
    }
    fn occurs(&self, v: u32, t: u32) -> bool {
        let t = self.root(t);
        t == v
            || matches!(self.types[t as usize], Type::Arrow(a, b) if self.occurs(v, a) || self.occurs(v, b))
    }
    fn bind(&mut self, v: u32, t: Type) {
        self.types[v as usize] = t;
        self.trail.push(v);
    }
    fn unify(&mut self, a: u32, b: u32) -> bool {
        let a = self.root(a);
        let b = self.root(b);
        a == b
            || match (self.types[a as usize], self.types[b as usize]) {
                (Type::Arrow(p, q), Type::Arrow(r, s)) => self.unify(p, r) && self.unify(q, s),
                (Type::Free, _) => {
                    !self.occurs(a, b) && {
                        self.bind(a, Type::Same(b));
                        true
                    }
                }
                _ => {
                    !self.occurs(b, a) && {
                        self.bind(b, Type::Same(a));
                        true
                    }
                }
            }
    }
    fn undo(&mut self, (types, trail): (usize, usize)) {
        for v in self.trail.drain(trail..) {
            self.types[v as usize] = Type::Free
        }
        self.types.truncate(types);
    }
    fn count(&mut self, fuel: u32, todo: Option<&Pending>) -> u64 {
        let Some(&Pending(context, t, rest)) = todo else { return (fuel == 0) as u64 };
        let mark = (self.types.len(), self.trail.len());
        let mut found = 0;
        let mut entry = context;
        while let Some(&Context(bound, outer)) = entry {
            if self.unify(bound, t) {
                found += self.count(fuel, rest)
            }
            self.undo(mark);
            entry = outer;
        }
        if fuel == 0 {
            return found;
        }
        let t = self.root(t);
        let (a, b) = match self.types[t as usize] {
            Type::Arrow(a, b) => (a, b),
            _ => {
                let a = self.add(Type::Free);
                let b = self.add(Type::Free);
                self.bind(t, Type::Arrow(a, b));
                (a, b)
            }
        };
        found += self.count(fuel - 1, Some(&Pending(Some(&Context(a, context)), b, rest)));
        self.undo(mark);
        let a = self.add(Type::Free);
        let f = self.add(Type::Arrow(a, t));
        found += self.count(fuel - 1, Some(&Pending(context, f, Some(&Pending(context, a, rest)))));
        self.undo(mark);
        found
    }
}

/// The count, or for `tak` the value.
pub fn search(name: &str, n: i64) -> u64 {
    match name {
        "queens" => queens(n, &mut Vec::new()),
        "tak" => tak(n, n * 2 / 3, n / 3) as u64,
        "langford" => langford(n as usize, &mut vec![0; 2 * n as usize]),
        "typed_terms" => {
            let mut typer = Typer::default();
            let top = typer.add(Type::Free);
            typer.count(n as u32, Some(&Pending(None, top, None)))
        }
        other => panic!("no such search: {other}"),
    }
}
