//! The events of a record. Handlers run inside the transaction of the save or delete.

use yiron_core::__private::EventType;

use super::ActiveRecord;
use crate::Db;

macro_rules! events {
    ($($(#[$doc:meta])* $name:ident $({ $flag:ident })?)*) => {
        $(
            $(#[$doc])*
            #[non_exhaustive]
            pub struct $name<R> {
                /// The record.
                pub record: R,
                /// The transaction. Queries must use it to be part of the change.
                pub db: Db,
                $(
                    /// Whether the record is being added rather than changed.
                    pub $flag: bool,
                )?
            }
        )*

        pub(crate) fn all<R: ActiveRecord>() -> Vec<EventType> {
            vec![$(EventType::of::<$name<R>>()),*]
        }
    };
}

events! {
    /// A record is about to be written. A handler can change it, or cancel the save.
    BeforeSave { is_insert }
    /// A record has been written. Its old attributes are still those from before.
    AfterSave { is_insert }
    /// A record is about to be deleted. A handler can cancel that.
    BeforeDelete
    /// A record has been deleted.
    AfterDelete
}
