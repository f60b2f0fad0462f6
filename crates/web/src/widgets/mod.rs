//! Widgets: parts of a page that a template calls as Tera components, `{{ <LinkPager data={posts}/> }}`.

#[macro_use]
mod settings;

mod ajax_validation;
mod alert;
mod breadcrumbs;
mod button;
mod call;
mod captcha;
mod cell;
mod columns;
mod detail_view;
mod field;
mod form;
mod grid_view;
mod input;
mod link_pager;
mod list_view;
mod listing;
mod menu;
mod model;
mod template;

pub use ajax_validation::AjaxValidation;
pub use call::Call;
pub(crate) use call::run;
pub(crate) use template::TemplateWidget;
use yiron_core::Result;

use crate::html::Html;

/// A part of a page. A class with `implements(Widget)` can be called by its name in every template.
///
/// One object serves all calls, so its `#[config]` fields are the defaults, which the container sets.
pub trait Widget: Send + Sync + 'static {
    /// Its markup. An option of the call that it does not ask for is an error.
    ///
    /// A page can be rendered more than once, so it must change nothing but the page.
    fn run(&self, call: &Call) -> Result<Html>;
}

/// Makes each widget a component, which a template's own component of that name hides.
pub(crate) fn declare(tera: &mut tera::Tera, names: &[String]) -> tera::TeraResult<()> {
    let component = |name| {
        let call = format!(
            "widget(name='{name}', options=rest, model=model, body=body if body is defined else none)"
        );
        format!(
            "{{% component {name}(@model=none, ...rest) %}}{{{{ {call} }}}}{{% endcomponent %}}\n"
        )
    };
    tera.set_fallback_prefixes(["$yiron/"])?;
    tera.add_raw_template(
        "$yiron/$widgets.html",
        &names.iter().map(component).collect::<String>(),
    )
}
