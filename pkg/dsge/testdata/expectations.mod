// Sticky information, macros, and a parameter that changes between commands.
@#define sectors = ["a", "b"]
@#define weight(s) = 0.3 + 0.4*(real)(s == "b")
var p
@#for s in sectors
  x_@{s}
@#endfor
;
varexo e u;
parameters rho;
rho = 0.5;

model(linear);
  p = 0.5*p(+2) + 0.3*EXPECTATION(-1)(p + x_a) + 0.1*EXPECTATION(-2)(x_b(+1)) + u;
@#for s in sectors
  x_@{s} = rho*x_@{s}(-1) + @{weight(s)}*e - 0.1*p;
@#endfor
end;

shocks; var e = 1; var u; stderr 0.5; end;
stoch_simul(irf = 8);
set_param_value('rho', 0.8);
shocks(overwrite); var e = 2; var u = 1; end;
stoch_simul(order = 1, irf = 12);
