//! What each database is asked about its tables. Every answer is text.

use yiron_orm::sea_orm::DbBackend;

pub(super) struct Queries {
    pub(super) tables: &'static str,
    /// Name, type, whether it takes NULL, default, whether it counts up, and an enum's values as JSON.
    /// Computed columns are left out, since a record writes all of its own.
    pub(super) columns: &'static str,
    /// The name of a unique index, which for the key is `PRIMARY`, and a column.
    pub(super) indexes: &'static str,
    /// The name of a foreign key, a column, and the table and column that it refers to.
    pub(super) references: &'static str,
}

impl Queries {
    pub(super) fn of(backend: DbBackend) -> Self {
        match backend {
            DbBackend::Postgres => POSTGRES,
            DbBackend::MySql => MYSQL,
            _ => SQLITE,
        }
    }
}

const SQLITE: Queries = Queries {
    tables: "SELECT name FROM sqlite_master WHERE type = 'table' AND substr(name, 1, 7) <> 'sqlite_' ORDER BY name",
    columns: "SELECT name, type, CAST([notnull] = 0 AND pk = 0 AS TEXT), dflt_value,
            CAST(pk = 1 AND upper(type) = 'INTEGER' AND (SELECT max(pk) FROM pragma_table_info(:table)) = 1 AS TEXT), ''
        FROM pragma_table_info(:table) ORDER BY cid",
    indexes: "SELECT 'PRIMARY', name, pk FROM pragma_table_info(:table) WHERE pk > 0
        UNION ALL SELECT list.name, info.name, info.seqno FROM pragma_index_list(:table) AS list, pragma_index_info(list.name) AS info
        WHERE list.[unique] AND list.origin <> 'pk' AND NOT list.partial ORDER BY 1, 3",
    references: "SELECT CAST(id AS TEXT), [from], [table], [to] FROM pragma_foreign_key_list(:table) ORDER BY id",
};

const POSTGRES: Queries = Queries {
    tables: "SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1",
    columns: "SELECT attname::text, format_type(atttypid, atttypmod), (NOT attnotnull)::int::text, pg_get_expr(adbin, adrelid),
            (attidentity <> '' OR pg_get_expr(adbin, adrelid) LIKE 'nextval(%')::int::text,
            (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_enum WHERE enumtypid = atttypid)
        FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
        WHERE attrelid = quote_ident(:table)::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum",
    indexes: "SELECT CASE WHEN indisprimary THEN 'PRIMARY' ELSE indexrelid::text END, attname::text
        FROM pg_index CROSS JOIN unnest(indkey::int2[]) WITH ORDINALITY AS part (number, place)
            LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = part.number
        WHERE indrelid = quote_ident(:table)::regclass AND indisunique AND indpred IS NULL ORDER BY 1, part.place",
    references: "SELECT conname::text, own.attname::text, relname::text, other.attname::text
        FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
            JOIN pg_attribute own ON own.attrelid = conrelid AND own.attnum = ANY (conkey)
            JOIN pg_attribute other ON other.attrelid = confrelid AND other.attnum = confkey[1]
        WHERE conrelid = quote_ident(:table)::regclass AND contype = 'f' ORDER BY 1",
};

const MYSQL: Queries = Queries {
    tables: "SELECT CAST(table_name AS CHAR) FROM information_schema.tables
        WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE' ORDER BY 1",
    columns: "SELECT CAST(column_name AS CHAR), CAST(column_type AS CHAR), IF(is_nullable = 'YES', '1', '0'),
            CAST(column_default AS CHAR), IF(extra LIKE '%auto_increment%', '1', '0'), ''
        FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = :table
            AND extra NOT LIKE '%VIRTUAL%' AND extra NOT LIKE '%STORED%' ORDER BY ordinal_position",
    indexes: "SELECT CAST(index_name AS CHAR), CAST(column_name AS CHAR) FROM information_schema.statistics
        WHERE table_schema = DATABASE() AND table_name = :table AND non_unique = 0 ORDER BY index_name, seq_in_index",
    references: "SELECT CAST(constraint_name AS CHAR), CAST(column_name AS CHAR), CAST(referenced_table_name AS CHAR),
            CAST(referenced_column_name AS CHAR)
        FROM information_schema.key_column_usage
        WHERE table_schema = DATABASE() AND table_name = :table AND referenced_table_name IS NOT NULL ORDER BY 1",
};
