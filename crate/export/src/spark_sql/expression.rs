//! Reads an expression, by SQLite's order of operators.

use kernelwood_schema::sql::Token;
use kernelwood_schema::text::quoted;

use super::value::{Binding, Kind, Sql};
use super::{LONGEST, Result, Translator, Unsupported};

/// From the loosest. All bind more tightly than `=`.
const LEVELS: [&[&str]; 5] =
    [&["<=", ">=", "<", ">"], &["&", "|", "<<", ">>"], &["+", "-"], &["*", "/", "%"], &["||", "->>", "->"]];

fn null() -> Sql {
    Sql::atom("NULL".to_owned(), Kind::Null)
}

fn bounded(value: Sql) -> Result<Sql> {
    let length = value.text.len() + value.wholeness().map_or(0, |condition| condition.len());
    if length > LONGEST { Err(Unsupported("a very long expression".into())) } else { Ok(value) }
}

impl Translator {
    pub(super) fn expression(&mut self) -> Result<Sql> {
        self.nested(|it| it.chain("OR", |it| it.chain("AND", Self::negated)))
    }

    pub(super) fn condition(&mut self) -> Result<Sql> {
        self.expression().map(|value| self.as_truth(value))
    }

    fn chain(&mut self, word: &str, operand: fn(&mut Self) -> Result<Sql>) -> Result<Sql> {
        let mut left = operand(self)?;
        while self.take(word) {
            let right = operand(self)?;
            left = self.logic(word, left, right);
        }
        Ok(left)
    }

    fn negated(&mut self) -> Result<Sql> {
        if self.take("NOT") {
            return self.nested(Self::negated).map(|value| self.negation(value));
        }
        let mut left = self.operation(0)?;
        loop {
            let is_negated = self.take("NOT");
            let signs = ["=", "==", "<>", "!=", "IS", "ISNULL", "NOTNULL", "NULL", "IN", "BETWEEN", "LIKE", "GLOB"];
            let Some(sign) = self.take_any(&signs) else {
                return if is_negated { Err(self.unexpected()) } else { Ok(left) };
            };
            left = bounded(self.test(sign, left)?)?;
            left = if is_negated { self.negation(left) } else { left };
        }
    }

    fn test(&mut self, sign: &str, left: Sql) -> Result<Sql> {
        Ok(match sign {
            "ISNULL" | "NULL" => Sql::truth(format!("{} IS NULL", left.at(Binding::Sum))),
            "NOTNULL" => Sql::truth(format!("{} IS NOT NULL", left.at(Binding::Sum))),
            "IS" => {
                let is_negated = self.take("NOT") != self.take("DISTINCT FROM");
                let same = match self.operation(0)? {
                    Sql { kind: Kind::Null, .. } => {
                        return self.test(if is_negated { "NOTNULL" } else { "ISNULL" }, left);
                    }
                    Sql { kind: Kind::Truth, constant: Some(_), text, .. } => {
                        Sql::truth(format!("{} <=> {text}", self.as_truth(left).at(Binding::Sum)))
                    }
                    right => self.comparison("<=>", left, right),
                };
                if is_negated { self.negation(same) } else { same }
            }
            "IN" => {
                self.expect("(")?;
                let test = if self.sees_select() {
                    Sql::truth(format!("{} IN ({})", left.value().at(Binding::Sum), self.select()?.text))
                } else {
                    let options = if self.sees(")") { Vec::new() } else { self.several(Self::expression)? };
                    self.membership(left, options)
                };
                self.expect(")").map(|()| test)?
            }
            "BETWEEN" => {
                let (low, (), high) = (self.operation(0)?, self.expect("AND")?, self.operation(0)?);
                let (above, below) = (self.comparison(">=", left.clone(), low), self.comparison("<=", left, high));
                self.logic("AND", above, below)
            }
            "LIKE" => {
                let pattern = self.operation(0)?;
                let escape = self.take("ESCAPE").then(|| self.operation(0)).transpose()?;
                self.like(left, pattern, escape)
            }
            "GLOB" => {
                self.operation(0).map(|pattern| self.borrow(sign, "? GLOB ?", &[left, pattern], Kind::Integer))?
            }
            _ => self
                .operation(0)
                .map(|right| self.comparison(if sign.starts_with('=') { "=" } else { "<>" }, left, right))?,
        })
    }

    fn operation(&mut self, level: usize) -> Result<Sql> {
        let Some(signs) = LEVELS.get(level) else { return self.signed() };
        let mut left = bounded(self.operation(level + 1)?)?;
        while let Some(sign) = self.take_any(signs) {
            let right = self.operation(level + 1)?;
            left = match sign {
                "<=" | ">=" | "<" | ">" => self.comparison(sign, left, right),
                "&" | "|" | "<<" | ">>" => self.borrow(sign, &format!("? {sign} ?"), &[left, right], Kind::Integer),
                "||" => Sql::call("concat", &[self.as_text(left), self.as_text(right)], Kind::Text),
                "->" | "->>" => self.of_json(sign, &format!("? {sign} ?"), &[left, right]),
                _ => self.arithmetic(sign, left, right),
            };
            left = bounded(left)?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Sql> {
        let Some(sign) = self.take_any(&["-", "+", "~"]) else { return self.primary() };
        let value = self.nested(Self::signed)?;
        let negative =
            value.constant.as_ref().filter(|_| value.is_number()).and_then(|it| Sql::number(&format!("-{it}")));
        Ok(match (sign, negative) {
            ("+", _) => Sql { has_affinity: false, ..value },
            ("~", _) => self.borrow(sign, "~?", &[value], Kind::Integer),
            (_, Some(negative)) => negative,
            _ => {
                let number = self.as_number(value);
                Sql::new(format!("-{}", number.at(Binding::Atom)), number.kind, Binding::Sign)
            }
        })
    }

    fn primary(&mut self) -> Result<Sql> {
        if self.take("(") {
            let inside = if self.sees_select() { self.select()?.as_value() } else { self.expression()? };
            return self.expect(")").map(|()| inside);
        } else if self.take("EXISTS (") {
            let test = Sql::atom(format!("EXISTS ({})", self.select()?.text), Kind::Truth);
            return self.expect(")").map(|()| test);
        } else if self.take("CAST (") {
            let (value, (), mut type_name) = (self.expression()?, self.expect("AS")?, self.name()?);
            while !self.take(")") {
                type_name += &self.name()?;
            }
            return Ok(self.conversion(value, &type_name));
        } else if self.take("CASE") {
            return self.case();
        } else if self.take("NULL") {
            return Ok(null());
        }
        let literal = match self.tokens.get(self.place) {
            Some(Token::Text(text)) => Sql::string(text),
            Some(Token::Number(number)) => Sql::number(number).ok_or_else(|| self.unexpected())?,
            _ => return self.named(),
        };
        self.place += 1;
        Ok(literal)
    }

    fn named(&mut self) -> Result<Sql> {
        let first = self.name()?;
        if self.take("(") {
            return self.function(&first.to_ascii_lowercase());
        }
        let (table, name) = if self.take(".") { (Some(first), self.name()?) } else { (None, first) };
        let truth = [("true", "1"), ("false", "0")].into_iter().find(|it| name.eq_ignore_ascii_case(it.0));
        let truth = truth
            .map(|(word, number)| Sql { constant: Some(number.to_owned()), ..Sql::atom(word.to_owned(), Kind::Truth) });
        self.find(table.as_deref(), &name).or(truth).ok_or_else(|| Unsupported(quoted(&name)))
    }

    fn case(&mut self) -> Result<Sql> {
        let subject = (!self.sees("WHEN")).then(|| self.expression()).transpose()?;
        let (mut conditions, mut results) = (Vec::new(), Vec::new());
        while self.take("WHEN") {
            let when = self.expression()?;
            conditions.push(match &subject {
                Some(subject) => self.comparison("=", subject.clone(), when),
                None => self.as_truth(when),
            });
            self.expect("THEN")?;
            results.push(self.expression()?);
        }
        results.push(if self.take("ELSE") { self.expression()? } else { null() });
        self.expect("END").map(|()| self.choice(conditions, results))
    }
}
