package dynaretest

// settings go on one line, ahead of the file.
const settings = "options_.solve_tolf = 1e-12; options_.solve_tolx = 1e-12; options_.dynatol.f = 1e-10; options_.dynatol.x = 1e-10; " +
	"options_.riccati_tol = 1e-14; options_.nograph = true;\n"

const runOne = `
try
  clear -global; clear -x no_such_name;
  dynare m%[1]d.mod noclearall nolog nostrict;
  if ~exist('var_list_', 'var'), var_list_ = {}; end
  dump('m%[1]d.txt', M_, oo_, options_, var_list_);
catch failure
  f = fopen('m%[1]d.txt', 'w'); fprintf(f, 'failure %%s\n', failure.message); fclose(f);
end
`

const dump = `function dump(path, M, oo, options, listed)
  f = fopen(path, 'w');
  put = @(kind, name, values) fprintf(f, '%s %s%s\n', kind, name, sprintf(' %.17g', values));
  names = M.endo_names(1:M.orig_endo_nbr);
  if isempty(listed), listed = names; end
  solved = isfield(oo.dr, 'ghx') && isfield(oo.dr, 'ys');
  steady = oo.steady_state;
  if solved, steady = oo.dr.ys; end
  for i = 1:numel(names)
    put('steady', names{i}, steady(i));
    if isfield(oo, 'endo_simul') && ~isempty(oo.endo_simul)
      padding = NaN(1, isfield(oo, 'deterministic_simulation') && M.maximum_lag == 0);
      put('path', names{i}, [padding oo.endo_simul(i, :)]);
    end
  end
  if isfield(oo, 'deterministic_simulation') && ~oo.deterministic_simulation.status
    fprintf(f, 'failure no path found\n');
  end
  if isfield(oo.dr, 'eigval'), put('roots', 'all', sort(abs(oo.dr.eigval))); end
  if isfield(oo, 'irfs')
    for name = fieldnames(oo.irfs)', put('irf', name{1}, oo.irfs.(name{1})); end
  end
  for i = 1:numel(listed)
    if isfield(oo, 'mean'), put('mean', listed{i}, oo.mean(i)); put('var', listed{i}, oo.var(i, :)); end
    if isfield(oo, 'autocorr'), put('autocorrelation', listed{i}, cellfun(@(a) a(i, i), oo.autocorr)); end
    if isfield(oo, 'variance_decomposition'), put('decomposition', listed{i}, oo.variance_decomposition(i, :)); end
    if isfield(oo, 'conditional_variance_decomposition')
      put('conditional', listed{i}, 100*oo.conditional_variance_decomposition(i, :, :));
    end
  end
  for kind = {'SmoothedShocks', 'SmoothedVariables', 'FilteredVariables'}
    if isfield(oo, kind{1})
      for name = fieldnames(oo.(kind{1}))', put(kind{1}, name{1}, oo.(kind{1}).(name{1})); end
    end
  end
  if isfield(oo, 'likelihood_at_initial_parameters'), put('fit', 'start', oo.likelihood_at_initial_parameters); end
  if isfield(oo, 'prior')
    global bayestopt_ estim_params_
    b = bayestopt_; at = get_all_parameters(estim_params_, M);
    put('fit', 'values', at);
    put('fit', 'prior', priordens(at, b.pshape, b.p6, b.p7, b.p3, b.p4, 1));
  end
  if isfield(oo, 'MarginalDensity'), put('fit', 'laplace', oo.MarginalDensity.LaplaceApproximation); end
  if isfield(oo, 'posterior'), put('fit', 'mode', oo.posterior.optimization.log_density); end
  for i = 1:numel(names)
    if isfield(oo, 'shock_decomposition'), put('shock_decomposition', names{i}, squeeze(oo.shock_decomposition(i, 1:end-1, :))'); end
    if isfield(oo, 'occbin'), put('piecewise', names{i}, oo.occbin.simul.piecewise(:, i)); put('linear', names{i}, oo.occbin.simul.linear(:, i)); end
    if isfield(oo, 'forecast') && isfield(oo.forecast.Mean, names{i})
      put('forecast', names{i}, oo.forecast.Mean.(names{i})); put('high', names{i}, oo.forecast.HPDsup.(names{i}));
    end
  end
  if solved
    dr = oo.dr; s = size(dr.ghx, 2); m = M.exo_nbr; u = M.exo_names; x = {};
    for k = 1:s, x{k} = subst_auxvar(dr.order_var(M.nstatic + k), -1, M); end
    for i = 1:numel(names)
      r = dr.inv_order_var(i);
      term = @(name, value) put(['rule:' name], names{i}, value);
      term('steady_state', dr.ys(i));
      for a = 1:s, term(x{a}, dr.ghx(r, a)); end
      for a = 1:m, term(u{a}, dr.ghu(r, a)); end
      if options.order == 2 && isfield(dr, 'ghxx') && s <= 12
        term('risk_correction', dr.ghs2(r)/2);
        for a = 1:s
          for b = 1:s, term([x{a} '*' x{b}], dr.ghxx(r, (a-1)*s + b)/(1 + (a == b))); end
          for b = 1:m, term([x{a} '*' u{b}], dr.ghxu(r, (a-1)*m + b)); end
        end
        for a = 1:m
          for b = 1:m, term([u{a} '*' u{b}], dr.ghuu(r, (a-1)*m + b)/(1 + (a == b))); end
        end
      end
    end
  end
  fclose(f);
end
`
