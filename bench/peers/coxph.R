# Rscript coxph.R PANEL.csv OUTCOME COVARIATE,... TIES WEIGHTED [REPEATS]
# R's Cox regression on loan age, as a peer for Woodhead's. WEIGHTED gives a loan the weight 1 + id mod 5. Prints JSON.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(survival))
covariates <- strsplit(arguments[3], ",")[[1]]
weighted <- as.logical(arguments[5])
repeats <- if (length(arguments) > 5) as.integer(arguments[6]) else 0
panel <- unique(read.csv(arguments[1]))
panel <- panel[complete.cases(panel[covariates]), ]
panel$age <- panel$time - panel$orig_time
panel$weight <- (1 + panel$id %% 5) / mean(1 + unique(panel$id) %% 5)
formula <- reformulate(covariates, sprintf("Surv(age, age + 1, %s)", arguments[2]))
control <- coxph.control(eps = 1e-11, iter.max = 50)
fit <- if (weighted) {
  coxph(formula, panel, weights = weight, cluster = id, ties = arguments[4], control = control)
} else {
  coxph(formula, panel, ties = arguments[4], control = control)
}
# Timed at coxph's own tolerance: the whole call, and its C routine without the formula and the concordance.
cpu <- function(work) vapply(seq_len(repeats), function(i) sum(system.time(work())[c("user.self", "sys.self")]), 0)
x <- model.matrix(fit)
seconds <- cpu(function() coxph(formula, panel, ties = arguments[4]))
core <- cpu(function() agreg.fit(x, fit$y, NULL, NULL, NULL, coxph.control(), NULL, arguments[4], NULL))
baseline <- survfit(fit, newdata = as.data.frame(t(colMeans(x))), se.fit = FALSE)
numbers <- function(x) paste0("[", paste(sprintf("%.17g", x), collapse = ","), "]")
cat(sprintf(
  '{"logLikelihoods":%s,"coefficients":%s,"standardErrors":%s,"ages":%s,"cumulativeHazards":%s,"residuals":%s,"seconds":%s,"coreSeconds":%s}\n',
  numbers(fit$loglik), numbers(coef(fit)), numbers(sqrt(diag(vcov(fit)))), numbers(baseline$time - 1),
  numbers(baseline$cumhaz), numbers(rowsum(fit$residuals, panel$id, reorder = FALSE)), numbers(seconds), numbers(core)
))
