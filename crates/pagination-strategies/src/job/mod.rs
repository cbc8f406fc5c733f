//! From a spec to a job of `pagination-sync`.

mod each;
mod lines;
mod list;
mod time;

use pagination_core::internal::{AsTemplate, ErrorInternals};
use pagination_core::{Error, Paginator, Remedy, Wording};
use pagination_sync::Job;

use crate::error::setup;
use crate::keys::values;
use crate::spec::Spec;
use crate::spec::SpecInternals;

impl Spec {
    /// The job that walks all its [lists](Self::lists), with one sign-in. It needs the feature `sync`.
    ///
    /// ```
    /// let spec = pagination_strategies::Spec::from_toml(
    ///     r#"
    ///     url = "https://api.example/v1/"
    ///     [lists.projects]
    ///     url = "projects"
    ///     [lists.tasks]
    ///     url = "projects/{projects.id}/tasks"
    ///     "#,
    /// )?;
    /// assert_eq!(spec.job()?.delivered_lists()?, ["projects", "tasks"]);
    /// # Ok::<(), pagination_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If settings conflict, lists need each other, or a placeholder names no list. The error gives the line of the file.
    pub fn job(&self) -> Result<Job, Error> {
        self.job_with(|paginator| paginator)
    }

    /// [`job`](Self::job), where `adjust` has the last word on each list's paginator, as to add credentials from code.
    ///
    /// # Errors
    ///
    /// As for [`job`](Self::job).
    pub fn job_with(&self, adjust: impl Fn(Paginator) -> Paginator) -> Result<Job, Error> {
        let job = self.unchecked_job(&adjust).and_then(|job| job.check().map(|()| job));
        job.map_err(|error| {
            let error = error.worded(Wording::Spec);
            match (self.line_of(&error), error.list().map(str::to_owned)) {
                (Some(line), Some(list)) => error.in_list(&list, &format!("line {line}")),
                (Some(line), None) => crate::error::within(format_args!("line {line}"), &error),
                (None, _) => error,
            }
        })
    }

    fn unchecked_job(&self, adjust: &dyn Fn(Paginator) -> Paginator) -> Result<Job, Error> {
        let lists = self.lists();
        time::check_is_used(self, &lists)?;
        list::check_optional_is_used(self, &lists)?;
        let any_has_time = lists.iter().any(|(_, list)| list.get("time").is_some());
        if self.get("skip").is_some() && (self.has_lists() || self.get("each").is_some()) {
            return Err(setup("`skip` would leave out the first items of every walk")
                .with_remedy(Remedy::new("leave out").setting("skip"))
                .with_help("put it in the table of a list"));
        }
        let sign_in = self.shared_sign_in(&lists)?;
        let mut job = each::add_values(self, Job::new().wording(Wording::Spec))?;
        for (name, settings) in &lists {
            let place = if self.has_lists() { format!("list `{name}`") } else { String::new() };
            let list =
                list::build(self, name, settings, any_has_time, |it| adjust(it.sharing_sign_in_of(&sign_in)));
            job = job.list(list.map_err(|error| error.in_list(name, &place))?);
        }
        self.with_run_settings(job, &lists)
    }

    /// A paginator that holds nothing but the sign-in and the cookies of the run.
    fn shared_sign_in(&self, lists: &[(String, Self)]) -> Result<Paginator, Error> {
        // Any list may be the one that signs in, and a relative URL must mean the same for all.
        let mut urls = self.url().into_iter().chain(lists.iter().filter_map(|(_, list)| list.url()));
        let base = urls.find_map(|url| url::Url::parse(url).ok());
        let mut keys = self.clone();
        for way in ["oauth2", "login"] {
            let relative = self.get(way).filter(|url| url::Url::parse(url).is_err());
            if let Some(mut url) = relative.and_then(|url| base.as_ref()?.join(url).ok()) {
                // Neither can fail for a URL that has a host.
                let _ = (url.set_username(""), url.set_password(None));
                keys.set(way, url.as_str())?;
            }
        }
        let mut has_cookies = false;
        for (_, list) in lists {
            has_cookies |= list.over_its_preset()?.get("cookies").is_some();
        }
        let paginator = keys.with_sign_in(Paginator::get(base.as_ref().map_or("", url::Url::as_str)))?;
        Ok(if has_cookies { paginator.cookies() } else { paginator })
    }

    fn with_run_settings(&self, mut job: Job, lists: &[(String, Self)]) -> Result<Job, Error> {
        for key in self.keys() {
            let Some(text) = self.get(key.name) else { continue };
            job = match key.name {
                "concurrency" => job.concurrency(values::count(text)?),
                "deadline" => job.deadline(values::time(text)?),
                "max-items" => job.max_items(values::count(text)?),
                "max-pages" => job.max_pages(values::count(text)?),
                "interleave" => job.interleaved(),
                "keep-going" => job.keep_going(),
                "sync" => job.incremental(),
                "changed-parents" => job.changed_parents(),
                _ => job,
            };
        }
        // A preset may bring the rate.
        for (_, list) in lists {
            if let Some(rate) = list.over_its_preset()?.get("rate") {
                let (requests, period) = values::rate(rate)?;
                job = job.rate(requests, period);
            }
        }
        Ok(self.get_all("only").fold(job, Job::only))
    }
}
