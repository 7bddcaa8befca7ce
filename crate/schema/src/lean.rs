//! Decodes JSON values with little code. Serde's own way also reads every struct from a list, and a tagged enum by way
//! of a second kind of value, which together add tens of kilobytes to the engine's download.

use serde::de::value::{MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, EnumAccess, Error as _, IntoDeserializer, VariantAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use serde_json::{Error, Value};

pub fn decode<T: DeserializeOwned>(value: &Value) -> Result<T, Error> {
    T::deserialize(Lean { value, tag: None })
}

/// Declares an enum whose variant is named by one of its own keys, as `#[serde(tag)]` would.
macro_rules! tagged {
    ($tag:literal, $path:literal, $(#[$about:meta])* pub enum $name:ident { $($variants:tt)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        #[serde(tag = $tag, rename_all = "snake_case")]
        pub enum $name { $($variants)* }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(remote = $path, rename_all = "snake_case")]
                enum Twin { $($variants)* }

                let value = &<serde_json::Value as serde::Deserialize>::deserialize(deserializer)?;
                Twin::deserialize($crate::lean::Lean { value, tag: Some($tag) }).map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use tagged;

#[derive(Clone, Copy)]
pub(crate) struct Lean<'a> {
    pub value: &'a Value,
    /// The key that names its variant.
    pub tag: Option<&'static str>,
}

struct Variant<'a>(&'a str, Lean<'a>);

impl<'a> Lean<'a> {
    fn of(value: &'a Value) -> Self {
        Self { value, tag: None }
    }

    #[inline(never)]
    fn instead_of(self, wanted: &str) -> Error {
        let found: String = self.value.to_string().chars().take(60).collect();
        Error::custom(format_args!("expected {wanted}, and found {found}"))
    }

    #[inline(never)]
    fn entries(self) -> Result<impl Iterator<Item = (&'a str, Self)>, Error> {
        let entries = self.value.as_object().ok_or_else(|| self.instead_of("an object"))?;
        Ok(entries.iter().map(|(key, value)| (key.as_str(), Self::of(value))))
    }

    #[inline(never)]
    fn variant(self) -> Result<Variant<'a>, Error> {
        let found = match (self.tag, self.value) {
            (Some(tag), value) => value[tag].as_str().map(|name| Variant(name, Self::of(value))),
            (None, Value::String(name)) => Some(Variant(name, Self::of(&Value::Null))),
            (None, Value::Object(one)) if one.len() == 1 => one.iter().next().map(|it| Variant(it.0, Self::of(it.1))),
            (None, _) => None,
        };
        found.ok_or_else(|| self.instead_of("the name of a kind"))
    }
}

type Names = &'static [&'static str];

impl<'de> Deserializer<'de> for Lean<'de> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.value.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.value.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let items = self.value.as_array().ok_or_else(|| self.instead_of("a list"))?;
        SeqDeserializer::new(items.iter().map(Self::of)).deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_map(MapDeserializer::new(self.entries()?))
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &'static str, _: Names, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &'static str, _: Names, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_enum(self.variant()?)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct tuple_struct identifier
    }
}

impl<'de> IntoDeserializer<'de, Error> for Lean<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> EnumAccess<'de> for Variant<'de> {
    type Error = Error;
    type Variant = Lean<'de>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Lean<'de>), Error> {
        Ok((seed.deserialize(StrDeserializer::<Error>::new(self.0))?, self.1))
    }
}

impl<'de> VariantAccess<'de> for Lean<'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: Names, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::{Band, Recipe, Request, RowFilter, Source, View};

    #[test]
    fn a_request_comes_back_as_it_was_sent() {
        let recipe = Recipe::new(Source::of_file("a.csv"), "y");
        for filter in [RowFilter::All, RowFilter::Band(Band::Beyond), RowFilter::Between { from: None, to: Some(1.0) }]
        {
            let view = View::Rows { filter, columns: vec!["kind".to_owned()], start: 0, count: 9 };
            let request = Request::View { recipe: recipe.clone(), model: "ask".to_owned(), view };
            assert_eq!(decode::<Request>(&json!(request)).unwrap(), request);
            assert_eq!(serde_json::from_str::<Request>(&json!(request).to_string()).unwrap(), request);
        }
    }

    #[test]
    fn a_value_of_the_wrong_shape_is_refused() {
        let refusal = |value| decode::<Request>(&value).unwrap_err().to_string();
        assert!(refusal(json!([])).contains("expected the name of a kind"));
        assert!(refusal(json!({"ask": "grope"})).contains("unknown variant"));
        assert!(refusal(json!({"ask": "group"})).contains("missing field `files`"));
        assert!(refusal(json!({"ask": "group", "files": 1})).contains("expected a list, and found 1"));
    }
}
