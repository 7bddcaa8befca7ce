//! The typed syntax tree. Every name in it is resolved, and every conversion between types is spelt out.

use std::sync::Arc;

use kernelwood_schema::ColumnType;
use kernelwood_schema::text::{quoted, sql_name};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    /// Of the constant `NULL`, which suits every other type.
    Null,
    Boolean,
    Integer,
    Number,
    Text,
    Date,
    Time,
    Datetime,
    /// A number in some rows and text in others, as `iif(count = 'X', 1, count)` is.
    Mixed,
}

impl Type {
    const OF_COLUMNS: [(ColumnType, Self); 7] = [
        (ColumnType::Boolean, Self::Boolean),
        (ColumnType::Integer, Self::Integer),
        (ColumnType::Number, Self::Number),
        (ColumnType::Text, Self::Text),
        (ColumnType::Date, Self::Date),
        (ColumnType::Time, Self::Time),
        (ColumnType::Datetime, Self::Datetime),
    ];

    pub fn of(kind: ColumnType) -> Self {
        Self::OF_COLUMNS.iter().find(|pair| pair.0 == kind).map_or(Self::Text, |pair| pair.1)
    }

    pub fn of_column(self) -> Option<ColumnType> {
        Self::OF_COLUMNS.iter().find(|pair| pair.1 == self).map(|pair| pair.0)
    }

    /// True and false count as 1 and 0.
    pub fn is_number(self) -> bool {
        matches!(self, Self::Boolean | Self::Integer | Self::Number)
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Mixed)
    }

    pub fn is_moment(self) -> bool {
        matches!(self, Self::Date | Self::Time | Self::Datetime)
    }

    /// As it ends the sentence "It is …".
    pub fn noun(self) -> &'static str {
        match self {
            Self::Null => "NULL",
            Self::Boolean => "true or false",
            Self::Integer | Self::Number => "a number",
            Self::Text | Self::Mixed => "text",
            Self::Date => "a date",
            Self::Time => "a time of day",
            Self::Datetime => "a datetime",
        }
    }
}

/// How an operator, a function or a conversion is written in each dialect.
///
/// In a template, `$0` is the first operand, `$*` the remaining ones with commas between, `$|` those with `||`
/// between, and `$f` the name. SQLite holds dates and times as ISO text, and true and false as 1 and 0. Spark has types
/// for all of those but times.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub name: &'static str,
    pub sqlite: &'static str,
    /// `None` where Spark has no exact equal, so that its workers must ask SQLite.
    pub spark: Option<&'static str>,
}

impl Form {
    pub const AND: Self = Self::same("$0 AND $1");
    pub const EQUALS: Self = Self::same("$0 = $1");
    pub const MOMENT_AS_TEXT: Self = Self::new("$0", "CAST($0 AS STRING)");

    pub const fn new(sqlite: &'static str, spark: &'static str) -> Self {
        Self { name: "", sqlite, spark: Some(spark) }
    }

    pub const fn same(template: &'static str) -> Self {
        Self::new(template, template)
    }

    pub const fn of_sqlite(name: &'static str, sqlite: &'static str) -> Self {
        Self { name, sqlite, spark: None }
    }

    pub fn call(self, kind: Type, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::new(Node::Call(self, operands.into()), kind)
    }
}

#[derive(Clone, PartialEq)]
pub struct Expr {
    pub node: Node,
    pub kind: Type,
    /// The count of nodes and the longest path. An alias is copied wherever it is used, so both need a limit.
    pub size: usize,
    pub depth: usize,
}

#[derive(Clone, PartialEq)]
pub enum Node {
    Null,
    /// Also true and false.
    Integer(i64),
    Number(f64),
    /// Also dates and times, as ISO text.
    Text(String),
    Column(Column),
    Call(Form, Vec<Expr>),
    /// Each condition followed by its result, and last the result for all other rows.
    Case(Vec<Expr>),
    Aggregate(Box<Aggregate>),
    Query(Box<Query>),
}

#[derive(Clone, PartialEq)]
pub struct Column {
    pub name: Arc<str>,
    /// The number of the table or subquery in a `FROM`. It is `None` in an expression of one row.
    pub relation: Option<usize>,
    /// Its place among the results, if the relation is a query.
    pub result: Option<usize>,
    /// The table and position of the stored column whose values it has. SQLite's `rowid` has neither this nor `result`.
    pub stored: Option<(usize, usize)>,
}

/// A function of many rows: of a group, or of a window.
#[derive(Clone, PartialEq)]
pub struct Aggregate {
    /// Its names in SQLite and in Spark.
    pub names: [&'static str; 2],
    pub is_distinct: bool,
    pub operands: Vec<Expr>,
    pub order: Vec<Key>,
    pub filter: Option<Expr>,
    pub window: Option<Window>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Window {
    pub partition: Vec<Expr>,
    pub order: Vec<Key>,
    /// Keywords and numbers alone, which both dialects write alike.
    pub frame: Option<String>,
}

#[derive(Clone, PartialEq)]
pub struct Key {
    /// In a query's `ORDER BY`, a whole number is the place of a result, from 1.
    pub value: Expr,
    pub is_descending: bool,
    pub nulls_first: Option<bool>,
}

#[derive(Clone, PartialEq)]
pub struct Query {
    pub with: Vec<Common>,
    pub body: Body,
    pub order: Vec<Key>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
}

/// A common table expression: one table of a `WITH`.
#[derive(Clone, PartialEq)]
pub struct Common {
    pub id: usize,
    pub is_recursive: bool,
    pub query: Query,
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Select(Box<Select>),
    /// The first part, and each later one after its operator, from left to right.
    Compound(Box<Select>, Vec<(&'static str, Select)>),
    Values(Vec<Vec<Expr>>),
}

#[derive(Clone, Default, PartialEq)]
pub struct Select {
    pub is_distinct: bool,
    /// Each with its name.
    pub results: Vec<(String, Expr)>,
    pub from: Option<From>,
    pub filter: Option<Expr>,
    pub groups: Vec<Expr>,
    pub having: Option<Expr>,
}

#[derive(Clone, PartialEq)]
pub enum From {
    Table { relation: usize, table: usize },
    Common { relation: usize, id: usize },
    Query { relation: usize, query: Box<Query> },
    Join { left: Box<From>, kind: &'static str, right: Box<From>, on: Option<Expr> },
}

impl Expr {
    pub fn new(node: Node, kind: Type) -> Self {
        let mut expr = Self { node, kind, size: 1, depth: 1 };
        let parts = if let Node::Query(query) = &expr.node { query.expressions() } else { expr.operands() };
        let size = parts.iter().fold(1_usize, |size, part| size.saturating_add(part.size));
        (expr.size, expr.depth) = (size, 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0));
        expr
    }

    pub fn null() -> Self {
        Self::new(Node::Null, Type::Null)
    }

    pub fn integer(value: i64) -> Self {
        Self::new(Node::Integer(value), Type::Integer)
    }

    pub fn boolean(value: bool) -> Self {
        Self::new(Node::Integer(value.into()), Type::Boolean)
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::new(Node::Text(text.into()), Type::Text)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.node, Node::Null | Node::Integer(_) | Node::Number(_) | Node::Text(_))
    }

    /// The content of a constant in single quotes.
    pub fn as_text(&self) -> Option<&str> {
        if let (Node::Text(text), Type::Text) = (&self.node, self.kind) { Some(text) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let (Node::Integer(value), Type::Integer) = (&self.node, self.kind) { Some(*value) } else { None }
    }

    pub fn as_column(&self) -> Option<&Column> {
        if let Node::Column(column) = &self.node { Some(column) } else { None }
    }

    /// What a message calls it, at the start of a sentence.
    pub fn subject(&self) -> String {
        match &self.node {
            Node::Column(column) => quoted(&column.name),
            Node::Text(text) => quoted(text),
            _ => "A value in the SQL".to_owned(),
        }
    }

    /// What stands for it in an example of the right spelling.
    pub fn spelling(&self) -> String {
        self.as_column().map_or_else(|| "…".to_owned(), |column| sql_name(&column.name))
    }

    /// The expressions directly inside it. Those of a subquery are not among them.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.node {
            Node::Call(_, operands) | Node::Case(operands) => operands.iter().collect(),
            Node::Aggregate(it) => {
                let keys = it.order.iter().chain(it.window.iter().flat_map(|window| &window.order));
                let partition = it.window.iter().flat_map(|window| &window.partition);
                it.operands.iter().chain(&it.filter).chain(partition).chain(keys.map(|key| &key.value)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The same, to change.
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.node {
            Node::Call(_, operands) | Node::Case(operands) => operands.iter_mut().collect(),
            Node::Aggregate(it) => {
                let mut all: Vec<_> = it.operands.iter_mut().chain(&mut it.filter).collect();
                if let Some(Window { partition, order, .. }) = &mut it.window {
                    all.extend(partition.iter_mut().chain(order.iter_mut().map(|key| &mut key.value)));
                }
                all.extend(it.order.iter_mut().map(|key| &mut key.value));
                all
            }
            _ => Vec::new(),
        }
    }

    /// Whether it has a total or a window.
    pub fn sees_other_rows(&self) -> bool {
        matches!(self.node, Node::Aggregate(_)) || self.operands().into_iter().any(Self::sees_other_rows)
    }

    /// The functions of a group's rows in it.
    pub fn totals(&self) -> Vec<&Aggregate> {
        match &self.node {
            Node::Aggregate(total) if total.window.is_none() => vec![total],
            _ => self.operands().into_iter().flat_map(Self::totals).collect(),
        }
    }
}

impl Query {
    pub fn of(select: Select) -> Self {
        Self { with: Vec::new(), body: Body::Select(Box::new(select)), order: Vec::new(), limit: None, offset: None }
    }

    /// Each result's name, and an expression that has its type.
    pub fn results(&self) -> Vec<(String, &Expr)> {
        match &self.body {
            Body::Select(first) | Body::Compound(first, _) => {
                first.results.iter().map(|(name, value)| (name.clone(), value)).collect()
            }
            Body::Values(rows) => (1..).map(|place| format!("column{place}")).zip(&rows[0]).collect(),
        }
    }

    /// The outermost expressions of all its clauses and subqueries.
    fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = self.with.iter().flat_map(|common| common.query.expressions()).collect();
        all.extend(self.order.iter().map(|key| &key.value).chain(&self.limit).chain(&self.offset));
        let selects = match &self.body {
            Body::Select(select) => vec![&**select],
            Body::Compound(first, others) => others.iter().map(|other| &other.1).chain([&**first]).collect(),
            Body::Values(rows) => return all.into_iter().chain(rows.iter().flatten()).collect(),
        };
        for select in selects {
            all.extend(select.results.iter().map(|it| &it.1).chain(&select.filter).chain(&select.groups));
            all.extend(&select.having);
            for part in select.from.iter().flat_map(From::parts) {
                match part {
                    From::Query { query, .. } => all.extend(query.expressions()),
                    From::Join { on, .. } => all.extend(on),
                    From::Table { .. } | From::Common { .. } => {}
                }
            }
        }
        all
    }
}

impl From {
    /// Itself and all the joins and relations in it, the relations from left to right.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Join { left, right, .. } => [vec![self], left.parts(), right.parts()].concat(),
            _ => vec![self],
        }
    }
}
