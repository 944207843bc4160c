// A world of 30 countries with complete markets, elastic labour and costs of
// adjusting capital: 211 equations. Countries differ in their preferences.
@#define N = 30

var lambda;
parameters alpha beta delta phi rho;
alpha = 0.36; beta = 0.99; delta = 0.025; phi = 4; rho = 0.95;

@#for j in 1:N
var c@{j} l@{j} k@{j} y@{j} i@{j} q@{j} a@{j};
varexo e@{j};
parameters gamma@{j} eta@{j};
gamma@{j} = @{1 + 3*j/N}; eta@{j} = @{2 - j/N};
@#endfor

model;
@#for j in 1:N
  c@{j}^(-gamma@{j}) = lambda;
  l@{j}^eta@{j} = lambda*(1 - alpha)*y@{j}/l@{j};
  y@{j} = exp(a@{j})*k@{j}(-1)^alpha*l@{j}^(1 - alpha);
  k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
  q@{j} = 1 + phi*(i@{j}/k@{j}(-1) - delta);
  lambda*q@{j} = beta*lambda(+1)*(alpha*y@{j}(+1)/k@{j} + (1 - delta)*q@{j}(+1) + phi/2*((i@{j}(+1)/k@{j})^2 - delta^2));
  a@{j} = rho*a@{j}(-1) + e@{j};
@#endfor
  0 =
@#for j in 1:N
    + y@{j} - c@{j} - i@{j} - phi/2*k@{j}(-1)*(i@{j}/k@{j}(-1) - delta)^2
@#endfor
  ;
end;

initval;
  lambda = 0.2;
@#for j in 1:N
  c@{j} = 2; l@{j} = 0.8; k@{j} = 30; y@{j} = 3; i@{j} = 0.75; q@{j} = 1;
@#endfor
end;
