//! The order that a visitor asks for, among those that are allowed.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::model::Input;

/// Which way a list runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// From the least.
    Asc,
    /// From the greatest.
    Desc,
}

impl Direction {
    fn reversed(self) -> Self {
        match self {
            Self::Asc => Self::Desc,
            Self::Desc => Self::Asc,
        }
    }
}

type Orders = Vec<(String, Direction)>;

fn orders(orders: impl IntoIterator<Item = (impl AsRef<str>, Direction)>) -> Orders {
    orders
        .into_iter()
        .map(|(name, direction)| (name.as_ref().to_owned(), direction))
        .collect()
}

/// Something that a list can be sorted by. By default it stands for the column of its name.
#[derive(Clone, Debug)]
#[must_use]
pub struct SortAttribute {
    name: String,
    asc: Orders,
    desc: Option<Orders>,
    first: Direction,
}

impl SortAttribute {
    /// The attribute that URLs call `name`.
    pub fn new(name: impl AsRef<str>) -> Self {
        let name = name.as_ref().to_owned();
        Self {
            asc: orders([(&name, Direction::Asc)]),
            desc: None,
            first: Direction::Asc,
            name,
        }
    }

    /// The columns for ascending order. A column of a joined table is written `table.column`.
    pub fn asc(mut self, columns: impl IntoIterator<Item = (impl AsRef<str>, Direction)>) -> Self {
        self.asc = orders(columns);
        self
    }

    /// The columns for descending order: by default the ascending ones, each reversed.
    pub fn desc(mut self, columns: impl IntoIterator<Item = (impl AsRef<str>, Direction)>) -> Self {
        self.desc = Some(orders(columns));
        self
    }

    /// The direction that its link asks for first.
    pub fn first(mut self, direction: Direction) -> Self {
        self.first = direction;
        self
    }

    fn columns(&self, direction: Direction) -> Orders {
        let reversed = || orders(self.asc.iter().map(|(name, it)| (name, it.reversed())));
        match direction {
            Direction::Asc => self.asc.clone(),
            Direction::Desc => self.desc.clone().unwrap_or_else(reversed),
        }
    }
}

/// What a list can be sorted by, and the parameter that chooses: `?sort=-price`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sort {
    attributes: Vec<SortAttribute>,
    default_order: Orders,
    is_multiple: bool,
    param: String,
    separator: String,
}

/// Nothing to sort by.
impl Default for Sort {
    fn default() -> Self {
        Self::new([""; 0])
    }
}

impl Sort {
    /// Sorting by these attributes and no others.
    pub fn new(attributes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            attributes: attributes.into_iter().map(SortAttribute::new).collect(),
            default_order: Vec::new(),
            is_multiple: false,
            param: "sort".to_owned(),
            separator: ",".to_owned(),
        }
    }

    /// Adds an attribute, in place of any with its name.
    pub fn and(mut self, attribute: SortAttribute) -> Self {
        self.attributes.retain(|other| other.name != attribute.name);
        self.attributes.push(attribute);
        self
    }

    /// The order when the visitor asks for none that is allowed.
    pub fn default_order(
        mut self,
        order: impl IntoIterator<Item = (impl AsRef<str>, Direction)>,
    ) -> Self {
        self.default_order = orders(order);
        self
    }

    /// Lets a visitor sort by several attributes at once.
    pub fn multi_sort(mut self) -> Self {
        self.is_multiple = true;
        self
    }

    /// The parameter with the order.
    pub fn sort_param(mut self, name: &str) -> Self {
        name.clone_into(&mut self.param);
        self
    }

    /// What stands between attributes in the parameter.
    pub fn separator(mut self, separator: &str) -> Self {
        separator.clone_into(&mut self.separator);
        self
    }

    /// The names that can be sorted by.
    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|it| it.name.as_str())
    }

    /// The parameter, and whether it takes several names.
    #[doc(hidden)]
    pub fn param(&self) -> (&str, bool) {
        (&self.param, self.is_multiple)
    }

    /// Allows just these, each for the column of its name unless it is allowed already.
    pub fn only(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let each = names.into_iter().map(|name| {
            self.attribute(name.as_ref())
                .cloned()
                .unwrap_or_else(|| SortAttribute::new(name))
        });
        self.attributes = each.collect();
        self
    }

    fn attribute(&self, name: &str) -> Option<&SortAttribute> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
    }

    /// The order that the parameters ask for. Attributes that are not allowed are passed over.
    pub fn choose<'i>(self, params: impl Into<Input<'i>>) -> SortOrder {
        let asked = params.into().get(&self.param).and_then(Value::as_str);
        let mut order = Orders::new();
        for part in asked.unwrap_or_default().split(&self.separator) {
            let (name, direction) = part
                .strip_prefix('-')
                .map_or((part, Direction::Asc), |it| (it, Direction::Desc));
            let has_room = self.is_multiple || order.is_empty();
            if has_room && self.attribute(name).is_some() && order.iter().all(|it| it.0 != name) {
                order.push((name.to_owned(), direction));
            }
        }
        // With several attributes, an empty parameter is how the last one is taken off.
        if order.is_empty() && !(self.is_multiple && asked == Some("")) {
            order.clone_from(&self.default_order);
        }
        SortOrder { sort: self, order }
    }
}

/// The order of a list. It serialises as a table from attribute to direction.
#[derive(Clone, Debug)]
pub struct SortOrder {
    sort: Sort,
    order: Orders,
}

impl SortOrder {
    pub(super) fn all_params(&self) -> Value {
        self.sort
            .attributes
            .iter()
            .map(|it| (it.name.clone(), self.params(&it.name)))
            .collect()
    }

    /// The order by attribute.
    pub fn attributes(&self) -> &[(String, Direction)] {
        &self.order
    }

    /// The order by column.
    pub fn columns(&self) -> Vec<(String, Direction)> {
        let mut columns = Orders::new();
        for (name, direction) in &self.order {
            let attribute = self.sort.attribute(name).cloned();
            for column in attribute
                .unwrap_or_else(|| SortAttribute::new(name))
                .columns(*direction)
            {
                if columns.iter().all(|(other, _)| *other != column.0) {
                    columns.push(column);
                }
            }
        }
        columns
    }

    /// The parameters for the link that sorts by an attribute or turns it round, for
    /// `cx.url().current(...)`. `None` if the list cannot be sorted by it.
    ///
    /// With several attributes, a third click takes the attribute off.
    pub fn params(&self, attribute: &str) -> Option<Value> {
        let Sort {
            is_multiple,
            param,
            separator,
            ..
        } = &self.sort;
        let first = self.sort.attribute(attribute)?.first;
        let next = match self.order.iter().find(|(name, _)| name == attribute) {
            Some((_, now)) if *is_multiple && *now != first => None,
            Some((_, now)) => Some(now.reversed()),
            None => Some(first),
        };
        let others = self
            .order
            .iter()
            .filter(|(name, _)| *is_multiple && name != attribute);
        let others = others.map(|(name, direction)| (name.as_str(), *direction));
        let parts = next
            .map(|it| (attribute, it))
            .into_iter()
            .chain(others)
            .map(|part| match part {
                (name, Direction::Asc) => name.to_owned(),
                (name, Direction::Desc) => format!("-{name}"),
            });
        Some(json!({ param: parts.collect::<Vec<_>>().join(separator) }))
    }
}

impl Serialize for SortOrder {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.order.iter().map(|(name, direction)| (name, direction)))
    }
}
