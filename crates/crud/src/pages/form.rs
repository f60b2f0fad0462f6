//! The form for a new record, or for one that exists.

use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::di::Plan;
use yiron_core::model::Model;
use yiron_orm::query::Query;
use yiron_web::context;
use yiron_web::response::Response;
use yiron_web::url::Route;
use yiron_web::views::ViewName;

use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};

struct Settings {
    view: ViewName,
    scenario: Option<String>,
    route: String,
    /// Whether the route gets the record.
    is_to_record: bool,
}

impl Settings {
    fn plan<C: Resource>(&mut self, plan: &mut Plan, outline: &mut Outline) {
        super::plan_view(plan, outline, &mut self.view);
        crate::writing::plan_scenario::<C::Record>(plan, &mut self.scenario);
        match ["return_to", "return_to_record"]
            .map(|key| plan.optional::<Option<String>>(key, || None))
        {
            [Some(_), Some(_)] => plan.report(Mistake::new(
                &plan.origin_of("return_to"),
                "give this or `return_to_record`, not both",
            )),
            [Some(route), None] => (self.route, self.is_to_record) = (route, false),
            [None, Some(route)] => (self.route, self.is_to_record) = (route, true),
            [None, None] => {}
        }
        outline.route = Some((
            self.route.clone(),
            if self.is_to_record {
                "return_to_record"
            } else {
                "return_to"
            },
        ));
    }

    async fn run<C: Resource>(&self, call: Call<'_, C>, is_new: bool) -> Result<Response> {
        let (cx, mut model) = (
            call.cx,
            call.editable(is_new, self.scenario.as_deref()).await?,
        );
        if let Some(errors) = cx.ajax_validation(&model).await? {
            return Ok(errors);
        }
        if !(model.load(cx.post()) && call.save(&mut model).await?) {
            return super::render(&call, &self.view, context! { model }).await;
        }
        let route = Route::new(&self.route);
        if !self.is_to_record {
            return cx.redirect(route);
        }
        // With the relations of the scope, which its address may be made from.
        let saved = call.reread(&model).await?.unwrap_or(model);
        cx.redirect(route.with_record(&saved))
    }
}

macro_rules! form_action {
    ($(#[$doc:meta])* $name:ident, $is_new:literal $(, $scope:ident)?) => {
        $(#[$doc])*
        ///
        /// It renders `form` with the record as `model`, with a 422 if the input is not valid, and
        /// redirects to the record's `view` once it is saved.
        #[must_use]
        pub struct $name<C: Resource> {
            access: Access<C>,
            settings: Settings,
        }

        generic_action!($name $(, $scope)?);

        impl<C: Resource> Default for $name<C> {
            fn default() -> Self {
                let settings = Settings { view: "form".into(), scenario: None, route: "view".to_owned(), is_to_record: true };
                Self { access: Access::default(), settings }
            }
        }

        impl<C: Resource> $name<C> {
            /// Renders another view.
            pub fn view(mut self, view: impl Into<ViewName>) -> Self {
                self.settings.view = view.into();
                self
            }

            /// Loads and validates the record in this scenario.
            pub fn scenario(mut self, scenario: &str) -> Self {
                self.settings.scenario = Some(scenario.to_owned());
                self
            }

            /// Redirects to a route without parameters, such as `index`.
            pub fn return_to(mut self, route: &str) -> Self {
                (self.settings.route, self.settings.is_to_record) = (route.to_owned(), false);
                self
            }

            /// Redirects to another route of the record, such as `update` or `/post/view`.
            pub fn return_to_record(mut self, route: &str) -> Self {
                (self.settings.route, self.settings.is_to_record) = (route.to_owned(), true);
                self
            }
        }

        impl<C: Resource> Generic<C> for $name<C> {
            fn access(&mut self) -> &mut Access<C> {
                &mut self.access
            }

            fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
                outline.params = if $is_new { &[] } else { &["id"] };
                self.settings.plan::<C>(plan, outline);
            }

            async fn run(&self, call: Call<'_, C>) -> Result<Response> {
                self.settings.run(call, $is_new).await
            }
        }
    };
}

form_action! {
    /// Makes a new record.
    CreateAction, true
}

form_action! {
    /// Changes a record.
    UpdateAction, false, scope
}
