function mpc = matpower
% Invented. The DC line and the interface are left out unless they are asked for.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 20 1 1.1 0.9;
  2 1 90000 0 1.5 0 1 1 0 20 1 1.1 0.9;
  7 2 20000 0 0 0 1 1 0 20 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 200 10;
  2 0 0 0 0 1 100 0 50 0;
  7 0 0 0 0 1 100 1 90 0;
];
mpc.branch = [
  1 2 0.01 0.1 0 60 0 70 0 0 1 -360 360;
  2 7 0.03 0.2 0 0 0 0 1.05 2 1 0 0;
  1 7 0.02 0.25 0 0 0 0 0 0 1 0 0;
];
mpc.gencost = [
  2 0 0 3 0.01 20 5 0;
  2 0 0 2 1 1 0 0;
  1 0 0 2 0 0 10 340;
];
mpc.dcline = [1 2 1 0 0 0 0 1 1 0 30 0 0 0 0 0 0];
mpc.if.map = [1 1; 1 3];
mpc.if.lims = [1 -50 50];
define_constants;
mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;
