//! The URL rules for slugs.
//!
//! A path starts with one slug, or with two when the second belongs to the first. If an odd number
//! of segments remains, the first of them is the action. The rest are names and values.

mod composite;
mod lookups;
mod simple;
mod tail;

pub use composite::{CompositeSlugUrlRule, SecondSlugUrlRule, SlugUrlRule};
pub use simple::SimpleSlugUrlRule;

use yiron_core::__private::{Registration, inventory};
use yiron_core::class::Class;

inventory::submit!(Registration(Class::of::<CompositeSlugUrlRule>));
inventory::submit!(Registration(Class::of::<SecondSlugUrlRule>));
inventory::submit!(Registration(Class::of::<SimpleSlugUrlRule>));
inventory::submit!(Registration(Class::of::<SlugUrlRule>));
