# Rscript glm.R PANEL.csv OUTCOME COVARIATE,... [REPEATS]
# R's complementary log-log regression, as a peer for Woodhead's one-risk fit. Prints JSON.
arguments <- commandArgs(trailingOnly = TRUE)
covariates <- strsplit(arguments[3], ",")[[1]]
repeats <- if (length(arguments) > 3) as.integer(arguments[4]) else 1
panel <- unique(read.csv(arguments[1]))
formula <- reformulate(covariates, arguments[2])
run <- function(...) suppressWarnings(glm(formula, binomial("cloglog"), panel, ...))

# Timed at glm's own tolerance. The figures come from a tighter one, since its default stops short of 1e-5.
seconds <- replicate(repeats, sum(system.time(run())[c("user.self", "sys.self")]))
fit <- run(control = glm.control(epsilon = 1e-14, maxit = 200))
# glm's own errors use the expected information. These use the observed, from differences of the score.
x <- model.matrix(fit)
score <- function(beta) {
  hazard <- exp(drop(x %*% beta))
  colSums(x * ifelse(fit$y == 1, hazard / expm1(hazard), -hazard))
}
steps <- 1e-3 * sqrt(diag(vcov(fit)))
observed <- -optimHess(coef(fit), function(beta) 0, score, control = list(ndeps = steps))
numbers <- function(x) paste0("[", paste(sprintf("%.17g", x), collapse = ","), "]")
cat(sprintf(
  '{"rows":%d,"logLikelihood":%.17g,"coefficients":%s,"standardErrors":%s,"seconds":%s}\n',
  nobs(fit), as.numeric(logLik(fit)), numbers(coef(fit)), numbers(sqrt(diag(solve(observed)))), numbers(seconds)
))
