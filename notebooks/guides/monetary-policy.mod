// The three-equation New Keynesian model, in percent per quarter.
@#ifndef response
  @#define response = 1.5
@#endif

var x  $x$   (long_name='Output gap')
    pi $\pi$ (long_name='Inflation')
    i  $i$   (long_name='Interest rate')
    v  $v$   (long_name='Policy stance');
varexo e $\varepsilon$ (long_name='Policy shock');
parameters beta kappa phi rho;

beta = 0.99;
kappa = 0.1;
phi = @{response};
rho = 0.5;

model(linear);
  [name='IS curve']       x = x(+1) - (i - pi(+1));
  [name='Phillips curve'] pi = beta*pi(+1) + kappa*x;
  [name='Taylor rule']    i = phi*pi + v;
  v = rho*v(-1) + e;
end;

shocks;
  var e; stderr 0.25;
end;

stoch_simul(order=1, irf=12, nomoments);
